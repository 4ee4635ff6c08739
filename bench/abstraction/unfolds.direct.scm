;; The twin of unfolds.abstract.scm, written by hand.
;; small: 1
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 30000 given)))

(define (turn k)
  (+ (let ((end (+ k 1000)))
       (let loop ((i k) (n 0) (acc 0))
         (cond ((not (< i end)) acc)
               ((even? i) (loop (+ i 1) (+ n 1) (+ acc (* n i))))
               (else (loop (+ i 1) n acc)))))
     (do ((i 0 (+ i 1)) (acc 0 (let ((x (* i 3))) (if (odd? x) (max acc x) acc)))) ((not (< i 500)) acc))))
(write (do ((k 0 (+ k 1)) (sum 0 (+ sum (turn k)))) ((= k size) sum)))
(newline)
