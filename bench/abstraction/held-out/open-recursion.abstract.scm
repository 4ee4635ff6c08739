;; Recursion through a fixed-point operator, with a wrapper that counts.
;; small: 12
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 30 given)))

(define (opaque n) (string->number (number->string n)))
(define calls 0)
(define (fix f) (letrec ((g (lambda (n) ((f g) n)))) g))
(define (counting f) (lambda (self) (lambda (n) (set! calls (+ calls 1)) ((f self) n))))
(define (fibonacci self) (lambda (n) (if (< n 2) n (+ (self (- n 1)) (self (- n 2))))))
(define (step i) (let ((x ((fix (counting fibonacci)) (+ size -4 (remainder i 2))))) (+ x calls)))
(write (do ((i 0 (+ i 1)) (s 0 (+ s (step i)))) ((= i size) s)))
(newline)
