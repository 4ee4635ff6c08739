;; The twin of duals.abstract.scm, written by hand.
;; small: 100
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 5000000 given)))

(define (step i)
  (let ((x (inexact (remainder i 1000))))
    (exact (floor (+ (+ (* x (+ (* x 1.) (* 1. x))) (* 1. (* x x))) (+ (+ (* 3. 1.) (* 0. x)) 0.))))))
(write (do ((i 0 (+ i 1)) (s 0 (modulo (+ s (step i)) 1000003))) ((= i size) s)))
(newline)
