;; The twin of monoids.abstract.scm, written by hand.
;; small: 10
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 100000 given)))

(define data (let ((v (make-vector 500))) (do ((i 0 (+ i 1))) ((= i 500) v) (vector-set! v i (modulo (* i 37) 101)))))
(define (step i)
  (let loop ((k 0) (sum 0) (count 0) (most 0))
    (if (= k (vector-length data))
        (+ sum count most)
        (let ((x (+ (vector-ref data k) i))) (loop (+ k 1) (+ sum x) (+ count 1) (max most x))))))
(write (do ((i 0 (+ i 1)) (s 0 (modulo (+ s (step i)) 1000003))) ((= i size) s)))
(newline)
