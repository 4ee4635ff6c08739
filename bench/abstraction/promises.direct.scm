;; The twin of promises.abstract.scm, written by hand.
;; small: 3
(import (scheme base) (scheme read) (scheme write) (scheme lazy))

(define size (let ((given (read))) (if (eof-object? given) 3000 given)))

(define (opaque n) (string->number (number->string n)))
(define (step i) (let loop ((n 2000) (x i) (t 0)) (cond ((= n 0) t) ((odd? x) (loop (- n 1) (+ x 1) (+ t (* x x)))) (else (loop n (+ x 1) t)))))
(write (do ((i 0 (+ i 1)) (s 0 (+ s (step i)))) ((= i size) s)))
(newline)
