;; Checks that raise, and a handler at the top of each step.
;; small: 100
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 10000000 given)))

(define (opaque n) (string->number (number->string n)))
(define-record-type problem (make-problem code) problem? (code problem-code))
(define (ensure ok? code) (unless ok? (raise (make-problem code))))
(define (age n) (ensure (< n 90) 1) n)
(define (share total n) (ensure (> n 0) 2) (quotient total n))
(define (step i)
  (guard (e ((problem? e) (problem-code e)))
    (+ (age (remainder i 100)) (share i (remainder i 9)))))
(write (do ((i 0 (+ i 1)) (s 0 (+ s (step i)))) ((= i size) s)))
(newline)
