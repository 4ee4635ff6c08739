;; Moving averages and a variance, summed in assigned variables.
;; small: 20
(import (scheme base) (scheme read) (scheme write))

(define n (let ((size (read))) (if (eof-object? size) 10000 size)))

(define data (make-vector n 0))
(define smooth (make-vector n 0))
(do ((i 0 (+ i 1))) ((= i n)) (vector-set! data i (/ (modulo (* i i) 97) 9.)))
(define (average! width)
  (do ((i 0 (+ i 1))) ((= i n))
    (let ((sum 0) (from (max 0 (- i width))) (to (min n (+ i width 1))))
      (do ((j from (+ j 1))) ((= j to)) (set! sum (+ sum (vector-ref data j))))
      (vector-set! smooth i (/ sum (- to from))))))
(define (variance)
  (let ((sum 0) (squares 0))
    (vector-for-each (lambda (x) (set! sum (+ sum x)) (set! squares (+ squares (* x x)))) smooth)
    (- (/ squares n) (square (/ sum n)))))
(write (do ((turn 0 (+ turn 1)) (total 0 (+ total (variance)))) ((= turn 1500) (exact (round (* 100 total))))
         (average! (modulo turn 8))))
(newline)
