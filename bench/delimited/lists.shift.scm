;; A generator over a list of lists, with `shift` and `reset`.
;; small: 10
(import (scheme base) (scheme read) (scheme write) (thence control))

(define size (let ((n (read))) (if (eof-object? n) 10000 n)))

(define (count-down n) (if (= n 0) '() (cons n (count-down (- n 1)))))
(define rows (map count-down (count-down 100)))

(define (yield value) (shift k (cons value k)))

(define (fold-steps combine total step)
  (if (pair? step) (fold-steps combine (combine (car step) total) ((cdr step) #f)) total))

(define (elements rows)
  (reset (for-each (lambda (row) (for-each yield row)) rows) '()))

(define (sum-above limit)
  (fold-steps (lambda (x sum) (if (> x limit) (+ sum x) sum)) 0 (elements rows)))

(write (do ((round 0 (+ round 1)) (total 0 (modulo (+ total (sum-above (modulo round 50))) 1000003)))
           ((= round size) total)))
(newline)
