;; Iterators as records of closures over assigned variables.
;; small: 3
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 5000 given)))

(define (opaque n) (string->number (number->string n)))
(define xs (let ((v (make-vector 5000))) (do ((i 0 (+ i 1))) ((= i 5000) v) (vector-set! v i (opaque i)))))
(define-record-type iterator (make-iterator more? next!) iterator? (more? iterator-more) (next! iterator-next))
(define (more? it) ((iterator-more it)))
(define (next! it) ((iterator-next it)))
(define (over v) (let ((i 0)) (make-iterator (lambda () (< i (vector-length v))) (lambda () (set! i (+ i 1)) (vector-ref v (- i 1))))))
(define (counting n) (make-iterator (lambda () #t) (lambda () (set! n (+ n 1)) n)))
(define (zip-with f a b) (make-iterator (lambda () (and (more? a) (more? b))) (lambda () (let* ((x (next! a)) (y (next! b))) (f x y)))))
(define (limit n it) (make-iterator (lambda () (and (> n 0) (more? it))) (lambda () (set! n (- n 1)) (next! it))))
(define (total it) (let loop ((s 0)) (if (more? it) (loop (+ s (next! it))) s)))
(define (step i) (+ (total (limit 4000 (zip-with * (over xs) (counting i)))) (total (over xs))))
(write (do ((i 0 (+ i 1)) (s 0 (+ s (step i)))) ((= i size) s)))
(newline)
