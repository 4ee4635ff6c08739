;; The twin of lists.abstract.scm, written by hand.
;; small: 2
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 40000 given)))

(define (opaque n) (string->number (number->string n)))
(define (total n) (do ((x 0 (+ x 1)) (acc 0 (if (odd? x) (+ (* x x) acc) acc))) ((>= x n) acc)))
(define n (opaque 1000))
(write (do ((i 0 (+ i 1)) (s 0 (+ s (total n)))) ((= i size) s)))
(newline)
