;; Insertion sort of a vector of integers.
;; small: 50
(import (scheme base) (scheme read) (scheme write))

(define n (let ((size (read))) (if (eof-object? size) 40000 size)))

(define (sort! v)
  (do ((i 1 (+ i 1))) ((= i (vector-length v)))
    (let ((x (vector-ref v i)))
      (let shift ((j i))
        (if (and (> j 0) (> (vector-ref v (- j 1)) x))
            (begin (vector-set! v j (vector-ref v (- j 1))) (shift (- j 1)))
            (vector-set! v j x))))))

(define items (make-vector n 0))
(do ((i 0 (+ i 1)) (x n (modulo (+ (* x 1103515245) 12345) 2147483648))) ((= i n))
  (vector-set! items i x))
(sort! items)
(write (do ((i 0 (+ i 1)) (sum 0 (+ sum (* i (vector-ref items i))))) ((= i n) sum)))
(newline)
