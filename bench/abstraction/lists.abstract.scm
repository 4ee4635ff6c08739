;; `map`, `filter` and `fold` over a list that `range` makes.
;; small: 2
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 40000 given)))

(define (opaque n) (string->number (number->string n)))
(define (range from to) (if (>= from to) '() (cons from (range (+ from 1) to))))
(define (filter ok? xs) (cond ((null? xs) '()) ((ok? (car xs)) (cons (car xs) (filter ok? (cdr xs)))) (else (filter ok? (cdr xs)))))
(define (fold f acc xs) (if (null? xs) acc (fold f (f (car xs) acc) (cdr xs))))
(define (total n) (fold + 0 (map (lambda (x) (* x x)) (filter odd? (range 0 n)))))
(define n (opaque 1000))
(write (do ((i 0 (+ i 1)) (s 0 (+ s (total n)))) ((= i size) s)))
(newline)
