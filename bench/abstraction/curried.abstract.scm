;; Curried procedures, and a pipe of them.
;; small: 100
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 30000000 given)))

(define (add a) (lambda (b) (+ a b)))
(define (scale a) (lambda (b) (* a b)))
(define (wrap m) (lambda (x) (remainder x m)))
(define (clamp low) (lambda (high) (lambda (x) (max low (min high x)))))
(define (pipe x . stages) (if (null? stages) x (apply pipe ((car stages) x) (cdr stages))))
(define (iterate n) (lambda (f) (lambda (x) (if (= n 0) x (((iterate (- n 1)) f) ((f n) x))))))
(define (step i) (lambda (h) (pipe h (scale 17) (add i) (wrap 65521) ((clamp 10) 65000))))
(write (((iterate size) step) 1))
(newline)
