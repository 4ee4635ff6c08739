;; The twin of validation.abstract.scm, written by hand.
;; small: 100
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 10000000 given)))

(define (opaque n) (string->number (number->string n)))
(define (step i)
  (let ((a (remainder i 100)) (n (remainder i 9)))
    (cond ((>= a 90) 1) ((<= n 0) 2) (else (+ a (quotient i n))))))
(write (do ((i 0 (+ i 1)) (s 0 (+ s (step i)))) ((= i size) s)))
(newline)
