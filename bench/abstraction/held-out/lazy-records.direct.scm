;; The twin of lazy-records.abstract.scm, written by hand.
;; small: 3
(import (scheme base) (scheme read) (scheme write) (scheme lazy))

(define size (let ((given (read))) (if (eof-object? given) 3000 given)))

(define (opaque n) (string->number (number->string n)))
(define (step i) (let loop ((a i) (b 0) (s 0)) (if (< (+ a b) 30000) (loop (+ a 1) (+ b 2) (+ s (+ a b))) s)))
(write (do ((i 0 (+ i 1)) (s 0 (+ s (step i)))) ((= i size) s)))
(newline)
