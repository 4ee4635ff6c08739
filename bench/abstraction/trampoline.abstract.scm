;; Mutual recursion through a trampoline of thunks.
;; small: 30
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 60000 given)))

(define (trampoline step) (if (procedure? step) (trampoline (step)) step))
(define (climb n steps) (lambda () (fall (+ (* 3 n) 1) (+ steps 1))))
(define (fall n steps)
  (cond ((= n 1) steps)
        ((even? n) (lambda () (fall (quotient n 2) (+ steps 1))))
        (else (climb n steps))))
(write (do ((i 1 (+ i 1)) (sum 0 (+ sum (trampoline (fall i 0))))) ((> i (* 5 size)) sum)))
(newline)
