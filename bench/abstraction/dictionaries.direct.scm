;; The twin of dictionaries.abstract.scm, written by hand.
;; small: 20
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 400000 given)))

(define (power-mod x n)
  (cond ((= n 0) 1)
        ((even? n) (power-mod (remainder (* x x) 1000003) (quotient n 2)))
        (else (remainder (* x (power-mod x (- n 1))) 1000003))))
(define (times x n)
  (cond ((= n 0) 0) ((even? n) (times (+ x x) (quotient n 2))) (else (+ x (times x (- n 1))))))
(define (turn k)
  (let loop ((i 0) (sum 0) (greatest 0))
    (if (= i 60)
        (+ sum greatest (power-mod 3 k) (times 7 k))
        (let ((v (remainder (* i k) 97))) (loop (+ i 1) (+ sum v) (max greatest v))))))
(write (do ((k 0 (+ k 1)) (sum 0 (+ sum (turn k)))) ((= k size) sum)))
(newline)
