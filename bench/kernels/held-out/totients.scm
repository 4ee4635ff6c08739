;; Greatest common divisors, by Euclid.
;; small: 20
(import (scheme base) (scheme read) (scheme write))

(define n (let ((size (read))) (if (eof-object? size) 3500 size)))

(define (euclid a b) (if (= b 0) a (euclid b (remainder a b))))
(define (totient k) (do ((i 1 (+ i 1)) (count 0 (if (= (euclid k i) 1) (+ count 1) count))) ((> i k) count)))
(write (do ((k 1 (+ k 1)) (sum 0 (+ sum (totient k)))) ((> k n) sum)))
(newline)
