;; Pipelines of the list procedures of SRFI 1.
;; small: 1
(import (scheme base) (scheme read) (scheme write) (srfi 1))

(define size (let ((given (read))) (if (eof-object? given) 30000 given)))

(define prices (list-tabulate 400 (lambda (i) (cons (remainder (* i 31) 89) (remainder i 5)))))
(define (turn k)
  (+ (fold + 0 (map (lambda (x) (* x k)) (filter even? (iota 400))))
     (apply + (map car (filter (lambda (entry) (> (cdr entry) 1)) prices)))
     (length (remove zero? (map cdr prices)))))
(write (do ((k 0 (+ k 1)) (sum 0 (+ sum (turn k)))) ((= k size) sum)))
(newline)
