;; The twin of queries.abstract.scm, written by hand.
;; small: 10
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 60000 given)))

(define-record-type row (make-row age pay team) row? (age age) (pay pay) (team team))
(define rows (let loop ((i 0)) (if (= i 500) '() (cons (make-row (modulo (* i 7) 60) (modulo (* i 31) 900) (modulo i 5)) (loop (+ i 1))))))
(define (step i)
  (let ((least (remainder i 40)))
    (let loop ((rows rows) (sum 0))
      (cond ((null? rows) sum)
            ((and (> (age (car rows)) least) (< (team (car rows)) 3)) (loop (cdr rows) (+ sum (pay (car rows)))))
            (else (loop (cdr rows) sum))))))
(write (do ((i 0 (+ i 1)) (s 0 (modulo (+ s (step i)) 1000003))) ((= i size) s)))
(newline)
