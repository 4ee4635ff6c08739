;; All shortest paths, by Floyd and Warshall, in one flat vector.
;; small: 10
(import (scheme base) (scheme read) (scheme write))

(define n (let ((size (read))) (if (eof-object? size) 600 size)))

(define lengths (make-vector (* n n) 0))
(define (index i j) (+ (* i n) j))
(do ((i 0 (+ i 1))) ((= i n))
  (do ((j 0 (+ j 1))) ((= j n))
    (vector-set! lengths (index i j) (+ 1 (modulo (+ (* i 7919) (* j j 31)) 1000)))))

(do ((k 0 (+ k 1))) ((= k n))
  (do ((i 0 (+ i 1))) ((= i n))
    (do ((j 0 (+ j 1))) ((= j n))
      (let ((through (+ (vector-ref lengths (index i k)) (vector-ref lengths (index k j)))))
        (when (< through (vector-ref lengths (index i j)))
          (vector-set! lengths (index i j) through))))))
(write (let sum ((i (- (* n n) 1)) (total 0)) (if (< i 0) total (sum (- i 1) (+ total (vector-ref lengths i))))))
(newline)
