;; A generator over a range, consumed by a loop, with `shift` and `reset`.
;; small: 20
(import (scheme base) (scheme read) (scheme write) (thence control))

(define size (let ((n (read))) (if (eof-object? n) 20000 n)))

(define (yield value) (shift k (cons value k)))

(define (fold-steps combine total step)
  (if (pair? step) (fold-steps combine (combine (car step) total) ((cdr step) #f)) total))

(define (range from to)
  (reset (do ((i from (+ i 1))) ((>= i to) '()) (yield i))))

(define (sum-of-odd from to)
  (fold-steps (lambda (i sum) (if (odd? i) (+ sum i) sum)) 0 (range from to)))

(write (do ((round 0 (+ round 1)) (total 0 (modulo (+ total (sum-of-odd round (+ round 5000))) 1000003)))
           ((= round size) total)))
(newline)
