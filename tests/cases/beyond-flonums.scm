;; An exact operand outside the range of flonums is not rounded before it is used.
(import (scheme base) (scheme inexact) (scheme write))
(define big (expt 10 350))
(define (show . all) (write all) (newline))
(show (- (* 2 (expt 10 308)) 1.5e308) (+ big -inf.0) (+ big 1.) (+ (/ big) 1.) (+ big +nan.0))
(show (* (- big) 0.) (/ 0. (/ big)) (/ big +inf.0) (/ (/ big) -0.) (/ 1. big))
(show (/ (* big 1+i) 1e300+1e300i) (atan big +inf.0) (atan (/ big) 0.) (expt 0. (/ big)))
(show (< big 1e308) (< (- big) -inf.0) (< 0. (/ big) 1e-300) (inexact (+ (expt 2 200) (expt 2 147) 1)))
