;; A generator over a range, consumed by a loop, written by hand.
;; small: 20
(import (scheme base) (scheme read) (scheme write))

(define size (let ((n (read))) (if (eof-object? n) 20000 n)))

(define (sum-of-odd from to)
  (do ((i from (+ i 1)) (sum 0 (if (odd? i) (+ sum i) sum))) ((>= i to) sum)))

(write (do ((round 0 (+ round 1)) (total 0 (modulo (+ total (sum-of-odd round (+ round 5000))) 1000003)))
           ((= round size) total)))
(newline)
