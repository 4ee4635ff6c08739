;; The twin of updates.abstract.scm, written by hand.
;; small: 100
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 10000000 given)))

(define (step i) (+ (+ i 2) i 7))
(write (do ((i 0 (+ i 1)) (s 0 (modulo (+ s (step i)) 1000003))) ((= i size) s)))
(newline)
