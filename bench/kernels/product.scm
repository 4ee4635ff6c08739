;; The product of two flat matrices of integers.
;; small: 6
(import (scheme base) (scheme read) (scheme write))

(define n (let ((size (read))) (if (eof-object? size) 200 size)))

(define (matrix seed)
  (let ((m (make-vector (* n n) 0)))
    (do ((k 0 (+ k 1))) ((= k (* n n)) m) (vector-set! m k (modulo (* (+ k seed) 31) 17)))))
(define (multiply a b)
  (let ((c (make-vector (* n n) 0)))
    (do ((i 0 (+ i 1))) ((= i n) c)
      (do ((j 0 (+ j 1))) ((= j n))
        (do ((k 0 (+ k 1)) (sum 0 (+ sum (* (vector-ref a (+ (* i n) k)) (vector-ref b (+ (* k n) j))))))
            ((= k n) (vector-set! c (+ (* i n) j) sum)))))))
(write (do ((turn 0 (+ turn 1)) (sum 0 (+ sum (vector-ref (multiply (matrix 1) (matrix turn)) turn)))) ((= turn 20) sum)))
(newline)
