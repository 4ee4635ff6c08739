;; The twin of church.abstract.scm, written by hand.
;; small: 100
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 30000000 given)))

(write (let loop ((i 0) (a 1) (b 0))
         (cond ((= i size) (+ a b))
               ((= (remainder (+ a i) 3) 0) (loop (+ i 1) (remainder (quotient (+ a i) 3) 1009) (+ b 1)))
               (else (loop (+ i 1) (remainder (+ a 7) 1009) b)))))
(newline)
