;; Gaussian elimination, on a vector of rows.
;; small: 6
(import (scheme base) (scheme read) (scheme write))

(define n (let ((size (read))) (if (eof-object? size) 800 size)))

(define (make-matrix rows columns f)
  (let ((m (make-vector rows)))
    (do ((i 0 (+ i 1))) ((= i rows) m)
      (let ((row (make-vector columns 0.)))
        (do ((j 0 (+ j 1))) ((= j columns)) (vector-set! row j (f i j)))
        (vector-set! m i row)))))
(define (ref m i j) (vector-ref (vector-ref m i) j))
(define (put! m i j x) (vector-set! (vector-ref m i) j x))

(define m (make-matrix n n (lambda (i j) (if (= i j) (inexact n) (/ 1. (+ 1 i j))))))
(do ((k 0 (+ k 1))) ((= k n))
  (do ((i (+ k 1) (+ i 1))) ((= i n))
    (let ((factor (/ (ref m i k) (ref m k k))))
      (do ((j k (+ j 1))) ((= j n)) (put! m i j (- (ref m i j) (* factor (ref m k j))))))))
(write (exact (round (* 1e6 (do ((i 0 (+ i 1)) (sum 0. (+ sum (ref m i i)))) ((= i n) sum))))))
(newline)
