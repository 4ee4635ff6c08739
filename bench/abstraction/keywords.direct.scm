;; The twin of keywords.abstract.scm, written by hand.
;; small: 100
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 10000000 given)))

(define (price base discount tax) (quotient (* (- base discount) (+ 100 tax)) 100))
(define (step i) (+ (price i 0 20) (price i 0 5) (price i 3 (remainder i 7))))
(write (do ((i 0 (+ i 1)) (s 0 (modulo (+ s (step i)) 1000003))) ((= i size) s)))
(newline)
