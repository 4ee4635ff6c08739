;; Matrices as a size and a function of two indices.
;; small: 3
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 40 given)))

(define (opaque n) (string->number (number->string n)))
(define n (opaque (* 3 size)))
(define-record-type matrix (make-matrix size at) matrix? (size side) (at at))
(define (ref m i j) ((at m) i j))
(define (sum-over n f) (do ((k 0 (+ k 1)) (s 0 (+ s (f k)))) ((= k n) s)))
(define (transpose m) (make-matrix (side m) (lambda (i j) (ref m j i))))
(define (plus a b) (make-matrix (side a) (lambda (i j) (+ (ref a i j) (ref b i j)))))
(define (times a b) (make-matrix (side a) (lambda (i j) (sum-over (side a) (lambda (k) (* (ref a i k) (ref b k j)))))))
(define (total m) (sum-over (side m) (lambda (i) (sum-over (side m) (lambda (j) (ref m i j))))))
(define (step t)
  (let ((a (make-matrix n (lambda (i j) (- (* 2 i) j)))) (b (make-matrix n (lambda (i j) (+ i t)))))
    (total (times (plus a b) (transpose a)))))
(write (do ((i 0 (+ i 1)) (s 0 (+ s (step i)))) ((= i size) s)))
(newline)
