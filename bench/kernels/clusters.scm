;; The nearest of sixteen centres, for points in a vector of vectors.
;; small: 20
(import (scheme base) (scheme read) (scheme write))

(define n (let ((size (read))) (if (eof-object? size) 4000 size)))

(define (points count seed)
  (let ((all (make-vector count #f)))
    (do ((i 0 (+ i 1))) ((= i count) all)
      (let ((p (make-vector 8)))
        (do ((d 0 (+ d 1))) ((= d 8)) (vector-set! p d (inexact (modulo (* (+ i seed) (+ d 3) 37) 101))))
        (vector-set! all i p)))))
(define (distance p q)
  (let loop ((d 0) (sum 0))
    (if (= d (vector-length p)) sum (loop (+ d 1) (+ sum (square (- (vector-ref p d) (vector-ref q d))))))))
(define (nearest p centres)
  (let loop ((c 0) (best 0) (least 1e30))
    (if (= c (vector-length centres))
        best
        (let ((d (distance p (vector-ref centres c)))) (if (< d least) (loop (+ c 1) c d) (loop (+ c 1) best least))))))
(define data (points n 0))
(write (do ((turn 0 (+ turn 1))
            (total 0 (let ((centres (points 16 turn)))
                       (do ((i 0 (+ i 1)) (total total (+ total (nearest (vector-ref data i) centres)))) ((= i n) total)))))
           ((= turn 200) total)))
(newline)
