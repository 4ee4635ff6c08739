;; A filter of 32 taps over a signal, and a product of flat matrices.
;; small: 33
(import (scheme base) (scheme read) (scheme write))

(define n (let ((size (read))) (if (eof-object? size) 400 size)))

(define signal (make-vector (* n n) 0.))
(define taps (make-vector 32 0.))
(define result (make-vector (* n n) 0.))
(do ((i 0 (+ i 1))) ((= i (* n n))) (vector-set! signal i (inexact (modulo (* i 7) 13))))
(do ((i 0 (+ i 1))) ((= i 32)) (vector-set! taps i (/ 1. (+ i 1))))

(define (filter!)
  (do ((i 0 (+ i 1))) ((> (+ i 32) (vector-length signal)))
    (do ((k 0 (+ k 1)) (sum 0. (+ sum (* (vector-ref taps k) (vector-ref signal (+ i k))))))
        ((= k (vector-length taps)) (vector-set! result i sum)))))
(define (product-sum a b)
  (let ((total 0.))
    (do ((i 0 (+ i 1))) ((= i n) total)
      (do ((j 0 (+ j 1))) ((= j n))
        (do ((k 0 (+ k 1))) ((= k n))
          (set! total (+ total (* (vector-ref a (+ (* i n) k)) (vector-ref b (+ (* k n) j))))))))))

(do ((turn 0 (+ turn 1))) ((= turn 30)) (vector-set! signal 0 (inexact turn)) (filter!))
(write (exact (round (product-sum signal result))))
(newline)
