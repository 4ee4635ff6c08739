;; The twin of vectors.abstract.scm, written by hand.
;; small: 100
(import (scheme base) (scheme read) (scheme write) (scheme inexact))

(define size (let ((given (read))) (if (eof-object? given) 10000000 given)))

(define (orbit n)
  (let loop ((i 0) (x 1.) (y 0.) (z .1) (u 0.) (v 1.) (w 0.))
    (let ((r2 (+ (* x x) (* y y) (* z z))))
      (if (= i n)
          r2
          (let* ((k (/ .001 (* r2 (sqrt r2)))) (u (- u (* x k))) (v (- v (* y k))) (w (- w (* z k))))
            (loop (+ i 1) (+ x (* u .001)) (+ y (* v .001)) (+ z (* w .001)) u v w))))))
(write (exact (round (* 1e6 (orbit size)))))
(newline)
