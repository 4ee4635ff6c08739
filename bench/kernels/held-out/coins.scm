;; The ways to make each sum from coins, modulo a prime.
;; small: 80
(import (scheme base) (scheme read) (scheme write))

(define n (let ((size (read))) (if (eof-object? size) 100000 size)))

(define (ways coins)
  (let ((table (make-vector (+ n 1) 0)))
    (vector-set! table 0 1)
    (for-each (lambda (coin)
                (do ((sum coin (+ sum 1))) ((> sum n))
                  (vector-set! table sum (remainder (+ (vector-ref table sum) (vector-ref table (- sum coin))) 1000000007))))
              coins)
    (vector-ref table n)))
(write (do ((turn 1 (+ turn 1)) (total 0 (+ total (ways (list turn 7 11 25 50 100))))) ((> turn 200) total)))
(newline)
