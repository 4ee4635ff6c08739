;; The twin of generators.abstract.scm, written by hand.
;; small: 2
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 30000 given)))

(define (opaque n) (string->number (number->string n)))
(define (total n) (do ((i 0 (+ i 1)) (acc 0 (let ((x (+ i 3))) (if (odd? x) (+ (* x x) acc) acc)))) ((>= i n) acc)))
(define (other n) (do ((i 0 (+ i 1)) (acc 0 (let ((x (* 3 i))) (if (even? x) (max x acc) acc)))) ((>= i n) acc)))
(define n (opaque 1000))
(write (do ((i 0 (+ i 1)) (s 0 (+ s (total n) (other n)))) ((= i size) s)))
(newline)
