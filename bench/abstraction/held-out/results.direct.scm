;; The twin of results.abstract.scm, written by hand.
;; small: 100
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 20000000 given)))

(define (validate i)
  (let ((n (remainder i 1200)))
    (cond ((< n 10) -1) ((> n 1000) -2) ((= 0 (remainder n 9)) -3)
          (else (let ((n (* n 2))) (cond ((< n 40) -1) ((> n 1800) -2) (else n)))))))
(write (do ((i 0 (+ i 1)) (sum 0 (+ sum (validate i)))) ((= i size) sum)))
(newline)
