;; The twin of pipelines.abstract.scm, written by hand.
;; small: 1
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 30000 given)))

(define prices
  (do ((i 399 (- i 1)) (all '() (cons (cons (remainder (* i 31) 89) (remainder i 5)) all))) ((< i 0) all)))
(define (turn k)
  (+ (do ((x 0 (+ x 1)) (sum 0 (if (even? x) (+ (* x k) sum) sum))) ((= x 400) sum))
     (do ((rest prices (cdr rest)) (sum 0 (if (> (cdar rest) 1) (+ sum (caar rest)) sum))) ((null? rest) sum))
     (do ((rest prices (cdr rest)) (n 0 (if (zero? (cdar rest)) n (+ n 1)))) ((null? rest) n))))
(write (do ((k 0 (+ k 1)) (sum 0 (+ sum (turn k)))) ((= k size) sum)))
(newline)
