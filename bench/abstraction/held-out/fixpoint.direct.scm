;; The twin of fixpoint.abstract.scm, written by hand.
;; small: 3
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 300 given)))

(define (fib n) (if (< n 2) n (+ (fib (- n 1)) (fib (- n 2)))))
(define (step i) (fib (+ 22 (remainder i 3))))
(write (do ((i 0 (+ i 1)) (s 0 (modulo (+ s (step i)) 1000003))) ((= i size) s)))
(newline)
