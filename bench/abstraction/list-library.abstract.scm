;; The folds and searches of SRFI 1, over `iota` and a given list.
;; small: 100
(import (scheme base) (scheme read) (scheme write) (srfi 1))

(define size (let ((given (read))) (if (eof-object? given) 100000 given)))

(define (opaque n) (string->number (number->string n)))
(define xs (map opaque (iota 100)))
(define (square x) (* x x))
(define (step i)
  (+ (fold + 0 (map square (filter odd? (iota 100 i))))
     (reduce max 0 (filter-map (lambda (x) (and (even? x) (+ x i))) xs))
     (count (lambda (x) (> x 50)) (map (lambda (x) (+ x 1)) xs))
     (if (any negative? (map (lambda (x) (+ x i)) xs)) 1 0)
     (length (remove even? xs))))
(write (do ((i 0 (+ i 1)) (s 0 (+ s (step i)))) ((= i size) s)))
(newline)
