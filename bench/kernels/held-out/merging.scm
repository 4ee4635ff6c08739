;; A merge sort from the bottom up.
;; small: 40
(import (scheme base) (scheme read) (scheme write))

(define n (let ((size (read))) (if (eof-object? size) 50000 size)))

(define (merge! from to low middle high)
  (let loop ((i low) (j middle) (k low))
    (when (< k high)
      (if (and (< i middle) (or (= j high) (<= (vector-ref from i) (vector-ref from j))))
          (begin (vector-set! to k (vector-ref from i)) (loop (+ i 1) j (+ k 1)))
          (begin (vector-set! to k (vector-ref from j)) (loop i (+ j 1) (+ k 1)))))))
(define (sorted from to width)
  (if (>= width n)
      from
      (do ((low 0 (+ low width width))) ((>= low n) (sorted to from (* 2 width)))
        (merge! from to low (min n (+ low width)) (min n (+ low width width))))))
(define a (make-vector n 0))
(define b (make-vector n 0))
(write (do ((turn 1 (+ turn 1)) (sum 0 (+ sum (vector-ref (sorted a b 1) 9)))) ((> turn 60) sum)
         (do ((i 0 (+ i 1)) (x turn (modulo (* x 16807) 2147483647))) ((= i n)) (vector-set! a i x))))
(newline)
