;; The twin of list-library.abstract.scm, written by hand.
;; small: 100
(import (scheme base) (scheme read) (scheme write) (srfi 1))

(define size (let ((given (read))) (if (eof-object? given) 100000 given)))

(define (opaque n) (string->number (number->string n)))
(define xs (map opaque (iota 100)))
(define (step i)
  (+ (do ((j 0 (+ j 1)) (s 0 (let ((x (+ i j))) (if (odd? x) (+ s (* x x)) s)))) ((= j 100) s))
     (do ((l xs (cdr l)) (m 0 (if (even? (car l)) (max m (+ (car l) i)) m))) ((null? l) m))
     (do ((l xs (cdr l)) (n 0 (if (> (+ (car l) 1) 50) (+ n 1) n))) ((null? l) n))
     (let loop ((l xs)) (cond ((null? l) 0) ((negative? (+ (car l) i)) 1) (else (loop (cdr l)))))
     (do ((l xs (cdr l)) (n 0 (if (even? (car l)) n (+ n 1)))) ((null? l) n))))
(write (do ((i 0 (+ i 1)) (s 0 (+ s (step i)))) ((= i size) s)))
(newline)
