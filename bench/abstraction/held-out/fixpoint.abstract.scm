;; Recursion through a fixed-point combinator.
;; small: 3
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 300 given)))

(define (fix f) ((lambda (x) (x x)) (lambda (x) (f (lambda (n) ((x x) n))))))
(define fib (fix (lambda (self) (lambda (n) (if (< n 2) n (+ (self (- n 1)) (self (- n 2))))))))
(define (step i) (fib (+ 22 (remainder i 3))))
(write (do ((i 0 (+ i 1)) (s 0 (modulo (+ s (step i)) 1000003))) ((= i size) s)))
(newline)
