;; Heat spreading along a rod: a stencil over two vectors of flonums that swap places.
;; small: 20
(import (scheme base) (scheme read) (scheme write))

(define n (let ((size (read))) (if (eof-object? size) 8000 size)))

(define (step! from to)
  (do ((i 1 (+ i 1))) ((= i (- n 1)))
    (vector-set! to i (+ (* .5 (vector-ref from i))
                         (* .25 (+ (vector-ref from (- i 1)) (vector-ref from (+ i 1))))))))
(define (rod)
  (let ((v (make-vector n 1.)))
    (vector-set! v 0 100.)
    v))

(let loop ((time 0) (now (rod)) (next (rod)))
  (if (< time (* 4 n))
      (begin (step! now next) (loop (+ time 1) next now))
      (write (exact (round (* 1e9 (vector-ref now 10)))))))
(newline)
