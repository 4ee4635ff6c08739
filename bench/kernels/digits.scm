;; Sums of digits, greatest common divisors and counts of bits.
;; small: 50
(import (scheme base) (scheme read) (scheme write) (srfi 151))

(define n (let ((size (read))) (if (eof-object? size) 5000000 size)))

(define (digit-sum x) (let loop ((x x) (sum 0)) (if (= x 0) sum (loop (quotient x 10) (+ sum (remainder x 10))))))
(define (euclid a b) (if (= b 0) a (euclid b (remainder a b))))
(define (ones x) (do ((x x (bitwise-and x (- x 1))) (count 0 (+ count 1))) ((= x 0) count)))

(write (do ((i 1 (+ i 1)) (sum 0 (+ sum (digit-sum (* i i)) (euclid i 5040) (ones i)))) ((> i n) sum)))
(newline)
