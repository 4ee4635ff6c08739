;; The twin of point-free.abstract.scm, written by hand.
;; small: 100
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 10000000 given)))

(define (run n) (do ((i 0 (+ i 1)) (h 0 (remainder (+ 7 (* 31 (+ h i))) 1000003))) ((= i n) h)))
(write (run size))
(newline)
