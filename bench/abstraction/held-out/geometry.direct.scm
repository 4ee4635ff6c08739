;; The twin of geometry.abstract.scm, written by hand.
;; small: 100
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 5000000 given)))

(define (step i)
  (let* ((k (remainder i 100)) (x (+ k 2)) (y (+ 1 (* 2 k))) (z 8))
    (+ (* x (+ (* 0 x) (* 1 y) (* 0 z))) (* y (+ (* -1 x) (* 0 y) (* 0 z))) (* z (+ (* 0 x) (* 0 y) (* k z))))))
(write (do ((i 0 (+ i 1)) (s 0 (modulo (+ s (step i)) 1000003))) ((= i size) s)))
(newline)
