;; Jacobi relaxation on a flat grid.
;; small: 8
(import (scheme base) (scheme read) (scheme write))

(define n (let ((size (read))) (if (eof-object? size) 200 size)))

(define (grid)
  (let ((v (make-vector (* n n) 0.)))
    (do ((j 0 (+ j 1))) ((= j n) v) (vector-set! v j 100.))))
(define (relax! from to)
  (do ((i 1 (+ i 1))) ((>= i (- n 1)))
    (do ((j 1 (+ j 1))) ((>= j (- n 1)))
      (let ((k (+ (* i n) j)))
        (vector-set! to k (* .25 (+ (vector-ref from (- k n)) (vector-ref from (+ k n))
                                    (vector-ref from (- k 1)) (vector-ref from (+ k 1)))))))))
(let ((a (grid)) (b (grid)))
  (do ((turn 0 (+ turn 1))) ((= turn 2000)) (relax! a b) (relax! b a))
  (write (exact (floor (* 1e6 (vector-ref a (+ (* 3 n) 3)))))))
(newline)
