;; The twin of trampoline.abstract.scm, written by hand.
;; small: 30
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 60000 given)))

(define (fall n steps)
  (cond ((= n 1) steps)
        ((even? n) (fall (quotient n 2) (+ steps 1)))
        (else (fall (+ (* 3 n) 1) (+ steps 1)))))
(write (do ((i 1 (+ i 1)) (sum 0 (+ sum (fall i 0)))) ((> i (* 5 size)) sum)))
(newline)
