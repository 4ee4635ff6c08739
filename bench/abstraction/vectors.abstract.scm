;; Three-dimensional vectors as records, with lifted operators.
;; small: 100
(import (scheme base) (scheme read) (scheme write) (scheme inexact))

(define size (let ((given (read))) (if (eof-object? given) 10000000 given)))

(define-record-type <v3> (v3 x y z) v3? (x vx) (y vy) (z vz))
(define (lift f) (lambda (a b) (v3 (f (vx a) (vx b)) (f (vy a) (vy b)) (f (vz a) (vz b)))))
(define v+ (lift +)) (define v- (lift -)) (define v* (lift *))
(define (splat k) (v3 k k k))
(define (dot a b) (let ((p (v* a b))) (+ (vx p) (vy p) (vz p))))
(define (orbit n)
  (let loop ((i 0) (p (v3 1. 0. .1)) (v (v3 0. 1. 0.)))
    (if (= i n)
        (dot p p)
        (let* ((r2 (dot p p)) (v (v- v (v* p (splat (/ .001 (* r2 (sqrt r2))))))))
          (loop (+ i 1) (v+ p (v* v (splat .001))) v)))))
(write (exact (round (* 1e6 (orbit size)))))
(newline)
