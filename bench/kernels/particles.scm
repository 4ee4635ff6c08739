;; Particles as records, bouncing in a box.
;; small: 10
(import (scheme base) (scheme read) (scheme write))

(define n (let ((size (read))) (if (eof-object? size) 1000 size)))

(define-record-type particle (make-particle x y vx vy) particle?
  (x x set-x!) (y y set-y!) (vx vx set-vx!) (vy vy set-vy!))
(define all (make-vector n))
(do ((i 0 (+ i 1))) ((= i n)) (vector-set! all i (make-particle (/ i 1. n) .5 0 0)))
(define (move! p dt)
  (set-vy! p (- (vy p) (* 9.8 dt)))
  (set-vx! p (+ (vx p) (* dt (- .5 (x p)))))
  (set-x! p (+ (x p) (* dt (vx p))))
  (set-y! p (+ (y p) (* dt (vy p))))
  (when (< (y p) 0) (set-y! p (abs (y p))) (set-vy! p (* -.9 (vy p)))))
(do ((turn 0 (+ turn 1))) ((= turn 50000)) (vector-for-each (lambda (p) (move! p .001)) all))
(write (exact (round (* 1e6 (+ (x (vector-ref all 1)) (y (vector-ref all 1)))))))
(newline)
