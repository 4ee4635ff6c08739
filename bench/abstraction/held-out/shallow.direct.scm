;; The twin of shallow.abstract.scm, written by hand.
;; small: 100
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 30000000 given)))

(define memory (vector 0 1 size))
(do () ((not (< (vector-ref memory 0) (vector-ref memory 2))))
  (let ((h (remainder (+ (* (vector-ref memory 1) 33) (vector-ref memory 0)) 99991)))
    (vector-set! memory 1 (if (< h 500) (+ h 1) h))
    (vector-set! memory 0 (+ (vector-ref memory 0) 1))))
(write (vector-ref memory 1))
(newline)
