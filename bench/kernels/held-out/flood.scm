;; A breadth-first search of a maze, with its queue in a vector.
;; small: 12
(import (scheme base) (scheme read) (scheme write))

(define n (let ((size (read))) (if (eof-object? size) 400 size)))

(define walls (make-bytevector (* n n) 1))
(do ((y 1 (+ y 1))) ((= y (- n 1)))
  (do ((x 1 (+ x 1))) ((= x (- n 1))) (bytevector-u8-set! walls (+ (* y n) x) (if (< (modulo (+ (* x x) (* y 7)) 23) 4) 1 0))))
(define queue (make-vector (* n n) 0))
(define (furthest start)
  (let ((steps (make-vector (* n n) -1)) (tail 1))
    (define (visit! place far)
      (when (and (= (bytevector-u8-ref walls place) 0) (< (vector-ref steps place) 0))
        (vector-set! steps place far)
        (vector-set! queue tail place)
        (set! tail (+ tail 1))))
    (vector-set! queue 0 start)
    (vector-set! steps start 0)
    (do ((head 0 (+ head 1))) ((= head tail) (+ tail (vector-ref steps (vector-ref queue (- tail 1)))))
      (let* ((place (vector-ref queue head)) (far (+ (vector-ref steps place) 1)))
        (visit! (- place 1) far) (visit! (+ place 1) far) (visit! (- place n) far) (visit! (+ place n) far)))))
(write (do ((turn 0 (+ turn 1)) (sum 0 (+ sum (furthest (+ n 1 (modulo turn 8)))))) ((= turn 150) sum)))
(newline)
