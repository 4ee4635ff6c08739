;; The twin of complex.abstract.scm, written by hand.
;; small: 8
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 700 given)))

(define (escape-time a b)
  (let loop ((x 0.) (y 0.) (n 0))
    (if (or (= n 200) (> (+ (* x x) (* y y)) 4.))
        n
        (loop (+ (- (* x x) (* y y)) a) (+ (+ (* x y) (* y x)) b) (+ n 1)))))
(define (row y)
  (do ((i 0 (+ i 1)) (sum 0 (+ sum (escape-time (+ (/ (* 2. i) size) -1.5) (- y 1.))))) ((= i size) sum)))
(write (do ((j 0 (+ j 1)) (sum 0 (+ sum (row (/ (* 2. j) size))))) ((= j size) sum)))
(newline)
