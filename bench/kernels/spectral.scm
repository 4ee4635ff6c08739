;; The spectral norm of an infinite matrix.
;; small: 20
(import (scheme base) (scheme read) (scheme write) (scheme inexact))

(define n (let ((size (read))) (if (eof-object? size) 1800 size)))

(define (entry i j) (/ 1. (+ (quotient (* (+ i j) (+ i j 1)) 2) i 1)))
(define (times f u)
  (let ((v (make-vector n 0.)))
    (do ((i 0 (+ i 1))) ((= i n) v)
      (vector-set! v i (do ((j 0 (+ j 1)) (s 0. (+ s (* (f i j) (vector-ref u j))))) ((= j n) s))))))
(define (both u) (times (lambda (i j) (entry j i)) (times entry u)))
(define (dot u v) (do ((i 0 (+ i 1)) (s 0. (+ s (* (vector-ref u i) (vector-ref v i))))) ((= i n) s)))

(let loop ((r 0) (u (make-vector n 1.)) (v #f))
  (if (= r 10)
      (write (exact (round (* 1e8 (sqrt (/ (dot u v) (dot v v)))))))
      (let ((v (both u))) (loop (+ r 1) (both v) v))))
(newline)
