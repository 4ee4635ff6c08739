;; A pipeline of closures that each yield one item a call.
;; small: 2
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 30000 given)))

(define (opaque n) (string->number (number->string n)))
(define (range from to)
  (lambda () (if (< from to) (let ((x from)) (set! from (+ from 1)) x) (eof-object))))
(define (gmap f g) (lambda () (let ((x (g))) (if (eof-object? x) x (f x)))))
(define (gfilter ok? g)
  (lambda () (let loop () (let ((x (g))) (if (or (eof-object? x) (ok? x)) x (loop))))))
(define (gfold f acc g) (let loop ((acc acc)) (let ((x (g))) (if (eof-object? x) acc (loop (f x acc))))))
(define (total n) (gfold + 0 (gmap (lambda (x) (* x x)) (gfilter odd? (gmap (lambda (x) (+ x 3)) (range 0 n))))))
(define (other n) (gfold max 0 (gfilter even? (gmap (lambda (x) (* 3 x)) (range 0 n)))))
(define n (opaque 1000))
(write (do ((i 0 (+ i 1)) (s 0 (+ s (total n) (other n)))) ((= i size) s)))
(newline)
