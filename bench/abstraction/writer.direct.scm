;; The twin of writer.abstract.scm, written by hand.
;; small: 100
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 30000 given)))

(define (opaque n) (string->number (number->string n)))
(define xs (let loop ((n 1000) (l '())) (if (= n 0) l (loop (- n 1) (cons (opaque n) l)))))
(define (step i) (let loop ((l xs) (s 0) (n 0) (m 0)) (if (null? l) (+ (quotient s n) m) (loop (cdr l) (+ s (+ (car l) i)) (+ n 1) (max m (car l))))))
(write (do ((i 0 (+ i 1)) (s 0 (+ s (step i)))) ((= i size) s)))
(newline)
