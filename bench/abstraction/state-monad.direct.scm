;; The twin of state-monad.abstract.scm, written by hand.
;; small: 100
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 20000000 given)))

(define (count-odd n acc s)
  (if (= n 0)
      acc
      (let ((x (remainder (+ (* s 75) 74) 65537)))
        (count-odd (- n 1) (if (odd? x) (+ acc 1) acc) x))))
(write (count-odd size 0 1))
(newline)
