;; The twin of settings.abstract.scm, written by hand.
;; small: 100
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 10000000 given)))

(define (opaque n) (string->number (number->string n)))
(define open 0)
(define (price n rate bonus) (+ (* n rate) bonus open))
(define (total n rate bonus) (if (= n 0) 0 (+ (price n rate bonus) (total (- n 1) rate bonus))))
(define (step i) (set! open (+ open 1)) (let ((t (total 3 3 (max (remainder i 4) 0)))) (set! open (- open 1)) t))
(write (do ((i 0 (+ i 1)) (s 0 (+ s (step i)))) ((= i size) s)))
(newline)
