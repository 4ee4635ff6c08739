;; Options passed as keywords in a rest list.
;; small: 100
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 10000000 given)))

(define (option key options default) (let ((found (memq key options))) (if found (cadr found) default)))
(define (price base . options)
  (quotient (* (- base (option 'discount options 0)) (+ 100 (option 'tax options 20))) 100))
(define (step i) (+ (price i) (price i 'tax 5) (price i 'discount 3 'tax (remainder i 7))))
(write (do ((i 0 (+ i 1)) (s 0 (modulo (+ s (step i)) 1000003))) ((= i size) s)))
(newline)
