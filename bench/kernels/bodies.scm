;; Sixteen bodies under gravity, as records of flonums.
;; small: 5
(import (scheme base) (scheme read) (scheme write) (scheme inexact))

(define n (let ((size (read))) (if (eof-object? size) 150000 size)))

(define-record-type body (make-body x y vx vy mass) body?
  (x x set-x!) (y y set-y!) (vx vx set-vx!) (vy vy set-vy!) (mass mass))

(define bodies (make-vector 16))
(do ((i 0 (+ i 1))) ((= i 16))
  (vector-set! bodies i (make-body (* 1.5 i) (* .25 (remainder (* i i) 11)) 0. (* .125 i) (+ 1. (* .5 i)))))

(define (advance! dt)
  (do ((i 0 (+ i 1))) ((= i (vector-length bodies)))
    (do ((a (vector-ref bodies i)) (j (+ i 1) (+ j 1))) ((= j (vector-length bodies)))
      (let* ((b (vector-ref bodies j))
             (dx (- (x a) (x b)))
             (dy (- (y a) (y b)))
             (square (+ (* dx dx) (* dy dy) .5))
             (pull (/ dt (* square (sqrt square)))))
        (set-vx! a (- (vx a) (* dx (mass b) pull)))
        (set-vy! a (- (vy a) (* dy (mass b) pull)))
        (set-vx! b (+ (vx b) (* dx (mass a) pull)))
        (set-vy! b (+ (vy b) (* dy (mass a) pull))))))
  (vector-for-each (lambda (a) (set-x! a (+ (x a) (* dt (vx a)))) (set-y! a (+ (y a) (* dt (vy a))))) bodies))

(do ((step 0 (+ step 1))) ((= step n)) (advance! .0001))
(write (exact (round (* 1e9 (x (vector-ref bodies 0))))))
(newline)
