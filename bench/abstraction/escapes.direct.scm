;; The twin of escapes.abstract.scm, written by hand.
;; small: 100
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 5000000 given)))

(define (opaque n) (string->number (number->string n)))
(define (first-above limit xs) (cond ((null? xs) 0) ((> (car xs) limit) (car xs)) (else (first-above limit (cdr xs)))))
(define marks (list 1 3 5 7 9 11 (opaque 13)))
(define (step i) (+ (first-above (remainder i 14) marks) (if (= 0 (remainder i 16)) 0 (* i 2))))
(write (do ((i 0 (+ i 1)) (s 0 (+ s (step i)))) ((= i size) s)))
(newline)
