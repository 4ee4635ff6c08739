;; The twin of observers.abstract.scm, written by hand.
;; small: 100
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 10000000 given)))

(define total 0)
(define evens 0)
(define most 0)
(define (step i)
  (let ((x (remainder i 100)))
    (set! most (max most x))
    (when (even? x) (set! evens (+ evens 1)))
    (set! total (+ total x))
    (+ total evens most)))
(write (do ((i 0 (+ i 1)) (s 0 (modulo (+ s (step i)) 1000003))) ((= i size) s)))
(newline)
