;; A search tree and a sort that take a comparison built from combinators.
;; small: 3
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 300 given)))

(define (opaque n) (string->number (number->string n)))
(define keys (let loop ((n 3000) (x (opaque 1)) (l '())) (if (= n 0) l (loop (- n 1) (modulo (* x 48271) 65537) (cons (cons (modulo x 50) x) l)))))
(define (height t) (if (null? t) 0 (+ 1 (max (height (vector-ref t 1)) (height (vector-ref t 2))))))
(define (by key) (lambda (a b) (let ((x (key a)) (y (key b))) (cond ((< x y) 'less) ((> x y) 'more) (else 'same)))))
(define (then first second) (lambda (a b) (let ((c (first a b))) (if (eq? c 'same) (second a b) c))))
(define (flip compare) (lambda (a b) (compare b a)))
(define (insert compare x t)
  (if (null? t) (vector x '() '())
      (case (compare x (vector-ref t 0))
        ((less) (vector (vector-ref t 0) (insert compare x (vector-ref t 1)) (vector-ref t 2)))
        ((more) (vector (vector-ref t 0) (vector-ref t 1) (insert compare x (vector-ref t 2))))
        (else t))))
(define (fold f s l) (if (null? l) s (fold f (f (car l) s) (cdr l))))
(define (tree-of compare l) (fold (lambda (x t) (insert compare x t)) '() l))
(define (step i) (+ (height (tree-of (then (by car) (flip (by cdr))) keys)) (height (tree-of (by cdr) keys))))
(write (do ((i 0 (+ i 1)) (s 0 (+ s (step i)))) ((= i size) s)))
(newline)
