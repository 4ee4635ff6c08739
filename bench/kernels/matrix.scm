;; A product of two matrices of flonums, as vectors of rows.
;; small: 30
(import (scheme base) (scheme read) (scheme write))

(define n (let ((size (read))) (if (eof-object? size) 700 size)))

(define (matrix f)
  (let ((m (make-vector n)))
    (do ((i 0 (+ i 1))) ((= i n) m)
      (let ((r (make-vector n 0.)))
        (vector-set! m i r)
        (do ((j 0 (+ j 1))) ((= j n)) (vector-set! r j (inexact (f i j))))))))
(define a (matrix (lambda (i j) (remainder (+ i j) 7))))
(define b (matrix (lambda (i j) (remainder (* i j) 5))))
(define c (matrix (lambda (i j) 0)))

(do ((i 0 (+ i 1))) ((= i n))
  (do ((k 0 (+ k 1))) ((= k n))
    (let ((x (vector-ref (vector-ref a i) k)) (from (vector-ref b k)) (to (vector-ref c i)))
      (do ((j 0 (+ j 1))) ((= j n))
        (vector-set! to j (+ (vector-ref to j) (* x (vector-ref from j))))))))
(write (exact (vector-ref (vector-ref c 17) 23)))
(newline)
