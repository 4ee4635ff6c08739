;; The knapsack problem, in one row of a table.
;; small: 50
(import (scheme base) (scheme read) (scheme write))

(define n (let ((size (read))) (if (eof-object? size) 100000 size)))

(define (best capacity)
  (let ((table (make-vector (+ capacity 1) 0)))
    (do ((item 1 (+ item 1))) ((> item 1500) (vector-ref table capacity))
      (let ((weight (+ 1 (modulo (* item 37) 211))) (worth (modulo (* item 91) 997)))
        (do ((c capacity (- c 1))) ((< c weight))
          (vector-set! table c (max (vector-ref table c) (+ worth (vector-ref table (- c weight))))))))))

(write (best n))
(newline)
