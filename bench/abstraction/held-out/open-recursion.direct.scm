;; The twin of open-recursion.abstract.scm, written by hand.
;; small: 12
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 30 given)))

(define (opaque n) (string->number (number->string n)))
(define calls 0)
(define (fibonacci n) (set! calls (+ calls 1)) (if (< n 2) n (+ (fibonacci (- n 1)) (fibonacci (- n 2)))))
(define (step i) (let ((x (fibonacci (+ size -4 (remainder i 2))))) (+ x calls)))
(write (do ((i 0 (+ i 1)) (s 0 (+ s (step i)))) ((= i size) s)))
(newline)
