;; Fermat's test on numbers of 50 bits, whose products need 100.
;; small: 20
(import (scheme base) (scheme read) (scheme write))

(define n (let ((size (read))) (if (eof-object? size) 300000 size)))

(define (times a b m) (modulo (* a b) m))
(define (power base exponent m)
  (let loop ((base base) (exponent exponent) (result 1))
    (if (= exponent 0)
        result
        (loop (times base base m) (quotient exponent 2) (if (odd? exponent) (times result base m) result)))))

(write (do ((i 0 (+ i 1))
            (m 1000000000000001 (+ m 2))
            (count 0 (if (= (power 2 (- m 1) m) 1) (+ count 1) count)))
           ((= i n) count)))
(newline)
