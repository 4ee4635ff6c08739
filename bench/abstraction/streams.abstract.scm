;; Lazy streams, whose tails are thunks.
;; small: 1
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 20000 given)))

(define-syntax kons (syntax-rules () ((_ head tail) (cons head (lambda () tail)))))
(define (rest s) ((cdr s)))
(define (from n) (kons n (from (+ n 1))))
(define (smap f s) (kons (f (car s)) (smap f (rest s))))
(define (sfilter keep? s) (if (keep? (car s)) (kons (car s) (sfilter keep? (rest s))) (sfilter keep? (rest s))))
(define (sum-first n s) (let loop ((n n) (s s) (sum 0)) (if (= n 0) sum (loop (- n 1) (rest s) (+ sum (car s))))))
(define (turn k) (sum-first 500 (smap (lambda (x) (* x x)) (sfilter odd? (from k)))))
(write (do ((k 0 (+ k 1)) (sum 0 (+ sum (turn k)))) ((= k size) sum)))
(newline)
