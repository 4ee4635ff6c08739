;; The twin of contracts.abstract.scm, written by hand.
;; small: 100
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 20000000 given)))

(define calls 0)
(define (area w h)
  (set! calls (+ calls 1))
  (unless (exact-integer? w) (error "bad argument:" w))
  (unless (positive? h) (error "bad argument:" h))
  (* w h))
(define (step i) (+ (area i 3) calls))
(write (do ((i 0 (+ i 1)) (s 0 (modulo (+ s (step i)) 1000003))) ((= i size) s)))
(newline)
