;; Lazy lists on `delay` and `force`.
;; small: 3
(import (scheme base) (scheme read) (scheme write) (scheme lazy))

(define size (let ((given (read))) (if (eof-object? given) 3000 given)))

(define (opaque n) (string->number (number->string n)))
(define-syntax lazy-cons (syntax-rules () ((_ a b) (cons a (delay b)))))
(define (rest s) (force (cdr s)))
(define (from n) (lazy-cons n (from (+ n 1))))
(define (smap f s) (lazy-cons (f (car s)) (smap f (rest s))))
(define (sfilter p s) (if (p (car s)) (lazy-cons (car s) (sfilter p (rest s))) (sfilter p (rest s))))
(define (sum n s) (let loop ((n n) (s s) (t 0)) (if (= n 0) t (loop (- n 1) (rest s) (+ t (car s))))))
(define (step i) (sum 2000 (smap (lambda (x) (* x x)) (sfilter odd? (from i)))))
(write (do ((i 0 (+ i 1)) (s 0 (+ s (step i)))) ((= i size) s)))
(newline)
