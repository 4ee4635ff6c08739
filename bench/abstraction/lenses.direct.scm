;; The twin of lenses.abstract.scm, written by hand.
;; small: 100
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 30000000 given)))

(write (let loop ((i 0) (x 0) (y 0) (score 0))
         (if (= i size)
             score
             (let* ((x (remainder (+ x i) 1001)) (y (remainder (+ y x) 997)))
               (loop (+ i 1) x y (if (> x y) (+ score 1) score))))))
(newline)
