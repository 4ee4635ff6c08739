;; The twin of maybe.abstract.scm, written by hand.
;; small: 100
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 30000000 given)))

(define (score i)
  (let ((b (remainder i 7)))
    (if (= b 0)
        1
        (let ((q (quotient i b)))
          (if (even? q)
              (let ((s (remainder (quotient q 2) 1000)))
                (if (and (< s 900) (even? s)) (+ s (quotient s 2)) 1))
              1)))))
(write (do ((i 0 (+ i 1)) (sum 0 (+ sum (score i)))) ((= i size) sum)))
(newline)
