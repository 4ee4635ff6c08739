;; A generator over a list of lists, written by hand.
;; small: 10
(import (scheme base) (scheme read) (scheme write))

(define size (let ((n (read))) (if (eof-object? n) 10000 n)))

(define (count-down n) (if (= n 0) '() (cons n (count-down (- n 1)))))
(define rows (map count-down (count-down 100)))

(define (sum-above limit)
  (let next-row ((rows rows) (sum 0))
    (if (null? rows)
        sum
        (let next ((row (car rows)) (sum sum))
          (cond ((null? row) (next-row (cdr rows) sum))
                ((> (car row) limit) (next (cdr row) (+ sum (car row))))
                (else (next (cdr row) sum)))))))

(write (do ((round 0 (+ round 1)) (total 0 (modulo (+ total (sum-above (modulo round 50))) 1000003)))
           ((= round size) total)))
(newline)
