;; The twin of transducers.abstract.scm, written by hand.
;; small: 2
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 40000 given)))

(define data (make-vector 1000 0))
(do ((i 0 (+ i 1))) ((= i 1000)) (vector-set! data i (remainder (* i 37) 101)))
(define (odd-squares)
  (let loop ((i 0) (left 5) (acc 0))
    (if (= i (vector-length data))
        acc
        (let ((x (vector-ref data i)))
          (cond ((not (odd? x)) (loop (+ i 1) left acc))
                ((> left 0) (loop (+ i 1) (- left 1) acc))
                (else (loop (+ i 1) left (+ acc (* x x)))))))))
(define (large k)
  (do ((i 0 (+ i 1)) (acc 0 (let ((x (+ (vector-ref data i) k))) (if (> x 50) (max acc x) acc))))
      ((= i (vector-length data)) acc)))
(write (do ((k 0 (+ k 1)) (sum 0 (+ sum (odd-squares) (large k)))) ((= k size) sum)))
(newline)
