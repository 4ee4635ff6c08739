;; Queries made of stages that a list holds.
;; small: 10
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 60000 given)))

(define-record-type row (make-row age pay team) row? (age age) (pay pay) (team team))
(define rows (let loop ((i 0)) (if (= i 500) '() (cons (make-row (modulo (* i 7) 60) (modulo (* i 31) 900) (modulo i 5)) (loop (+ i 1))))))
(define (keep ok? items) (cond ((null? items) '()) ((ok? (car items)) (cons (car items) (keep ok? (cdr items)))) (else (keep ok? (cdr items)))))
(define (where field compare value) (lambda (rows) (keep (lambda (row) (compare (field row) value)) rows)))
(define (select field) (lambda (rows) (map field rows)))
(define (total items) (let loop ((items items) (sum 0)) (if (null? items) sum (loop (cdr items) (+ sum (car items))))))
(define (from source . stages) (if (null? stages) source (apply from ((car stages) source) (cdr stages))))
(define (step i) (from rows (where age > (remainder i 40)) (where team < 3) (select pay) total))
(write (do ((i 0 (+ i 1)) (s 0 (modulo (+ s (step i)) 1000003))) ((= i size) s)))
(newline)
