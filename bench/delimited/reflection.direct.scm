;; The twin of reflection.shift.scm, written by hand.
;; small: 100
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 20000 given)))

(define (opaque n) (string->number (number->string n)))
(define (step i) (let loop ((n 1000) (s i)) (if (= n 0) s (loop (- n 1) (+ s n)))))
(write (do ((i 0 (+ i 1)) (s 0 (+ s (step i)))) ((= i size) s)))
(newline)
