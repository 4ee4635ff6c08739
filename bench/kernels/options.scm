;; The price of an option, on a binomial tree.
;; small: 10
(import (scheme base) (scheme read) (scheme write) (scheme inexact))

(define n (let ((size (read))) (if (eof-object? size) 1000 size)))

(define (price strike)
  (let* ((up (exp (* .2 (sqrt (/ 1. n))))) (p (/ (- 1. (/ up)) (- up (/ up)))) (worth (make-vector (+ n 1) 0.)))
    (do ((i 0 (+ i 1)) (stock (* 100. (exp (* (- n) (log up)))) (* stock up up))) ((> i n))
      (vector-set! worth i (max 1. (- stock strike))))
    (do ((width n (- width 1))) ((= width 0) (vector-ref worth 0))
      (do ((i 0 (+ i 1))) ((= i width))
        (vector-set! worth i (+ (* p (vector-ref worth (+ i 1))) (* (- 1. p) (vector-ref worth i))))))))
(write (do ((turn 0 (+ turn 1)) (sum 0. (+ sum (price (+ 80. (* .1 turn)))))) ((= turn 500) (exact (round (* sum 100.))))))
(newline)
