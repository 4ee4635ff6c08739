;; Pictures as functions from points to values, with transformations.
;; small: 3
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 30 given)))

(define (opaque n) (string->number (number->string n)))
(define side (* 33 size))
(define (point x y) (cons x y))
(define (disk r) (lambda (p) (< (+ (* (car p) (car p)) (* (cdr p) (cdr p))) (* r r))))
(define (warp t picture) (lambda (p) (picture (t p))))
(define (moved dx dy picture) (warp (lambda (p) (point (- (car p) dx) (- (cdr p) dy))) picture))
(define (scaled k picture) (warp (lambda (p) (point (/ (car p) k) (/ (cdr p) k))) picture))
(define (union . pictures) (lambda (p) (let loop ((l pictures)) (and (pair? l) (or ((car l) p) (loop (cdr l)))))))
(define (minus a b) (lambda (p) (and (a p) (not (b p)))))
(define (for-range n f) (do ((i 0 (+ i 1))) ((= i n)) (f i)))
(define (area picture)
  (let ((n 0)) (for-range side (lambda (y) (for-range side (lambda (x) (when (picture (point (inexact x) (inexact y))) (set! n (+ n 1))))))) n))
(define (step i) (area (minus (union (moved 30. 300. (disk 250.)) (moved 600. 500. (scaled 2. (disk (inexact (+ i 90)))))) (moved 400. 400. (disk 50.)))))
(write (do ((i 0 (+ i 1)) (s 0 (+ s (step i)))) ((= i size) s)))
(newline)
