;; Validation with tagged lists for success and failure, and keyword options.
;; small: 100
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 20000000 given)))

(define (ok value) (list 'ok value))
(define (failure reason) (list 'failure reason))
(define (on-result result if-ok if-failure)
  (if (eq? (car result) 'ok) (if-ok (cadr result)) (if-failure (cadr result))))
(define (and-then result . steps)
  (if (null? steps)
      result
      (on-result result (lambda (value) (apply and-then ((car steps) value) (cdr steps))) failure)))
(define (option key default options)
  (cond ((null? options) default) ((eq? (car options) key) (cadr options)) (else (option key default (cddr options)))))
(define (within . options)
  (lambda (n)
    (cond ((< n (option 'least 0 options)) (failure 1))
          ((> n (option 'most 1000 options)) (failure 2))
          (else (ok n)))))
(define (validate n)
  (and-then (ok (remainder n 1200))
            (within 'least 10)
            (lambda (n) (if (= 0 (remainder n 9)) (failure 3) (ok (* n 2))))
            (within 'most 1800 'least 40)))
(write (do ((i 0 (+ i 1)) (sum 0 (+ sum (on-result (validate i) values -)))) ((= i size) sum)))
(newline)
