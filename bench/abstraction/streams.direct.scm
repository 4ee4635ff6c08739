;; The twin of streams.abstract.scm, written by hand.
;; small: 1
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 20000 given)))

(define (turn k)
  (let loop ((n 500) (x k) (sum 0))
    (cond ((not (odd? x)) (loop n (+ x 1) sum))
          ((= n 0) sum)
          (else (loop (- n 1) (+ x 1) (+ sum (* x x)))))))
(write (do ((k 0 (+ k 1)) (sum 0 (+ sum (turn k)))) ((= k size) sum)))
(newline)
