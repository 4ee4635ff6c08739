;; The twin of curried.abstract.scm, written by hand.
;; small: 100
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 30000000 given)))

(write (do ((i size (- i 1)) (h 1 (max 10 (min 65000 (remainder (+ i (* 17 h)) 65521))))) ((= i 0) h)))
(newline)
