;; The Cholesky factor of a matrix of rows.
;; small: 6
(import (scheme base) (scheme read) (scheme write) (scheme inexact))

(define n (let ((size (read))) (if (eof-object? size) 300 size)))

(define (matrix entry)
  (let ((rows (make-vector n)))
    (do ((i 0 (+ i 1))) ((= i n) rows)
      (vector-set! rows i (make-vector n 0.))
      (do ((j 0 (+ j 1))) ((= j n)) (vector-set! (vector-ref rows i) j (entry i j))))))
(define (factor! rows)
  (do ((i 0 (+ i 1))) ((= i n) (vector-ref (vector-ref rows (- n 1)) (- n 1)))
    (do ((j 0 (+ j 1))) ((> j i))
      (let* ((a (vector-ref rows i)) (b (vector-ref rows j))
             (rest (do ((k 0 (+ k 1)) (x (vector-ref a j) (- x (* (vector-ref a k) (vector-ref b k))))) ((= k j) x))))
        (vector-set! a j (if (= i j) (sqrt (abs rest)) (/ rest (vector-ref b j))))))))
(write (do ((turn 0 (+ turn 1))
            (sum 0. (+ sum (factor! (matrix (lambda (i j) (if (= i j) (+ 9. turn) (/ 1. (+ i j)))))))))
           ((= turn 60) (exact (round (* sum 1e4))))))
(newline)
