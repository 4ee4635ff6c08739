;; The longest Collatz sequence below a limit.
;; small: 100
(import (scheme base) (scheme read) (scheme write))

(define n (let ((size (read))) (if (eof-object? size) 700000 size)))

(define (steps start)
  (let loop ((x start) (count 0))
    (cond ((= x 1) count)
          ((even? x) (loop (quotient x 2) (+ count 1)))
          (else (loop (+ (* 3 x) 1) (+ count 1))))))

(write (do ((i 1 (+ i 1)) (longest 0 (max longest (steps i)))) ((>= i n) longest)))
(newline)
