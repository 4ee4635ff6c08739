;; The twin of products.shift.scm, written by hand.
;; small: 100
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 100000 given)))

(define (opaque n) (string->number (number->string n)))
(define xs (let loop ((n 200) (l '())) (if (= n 0) l (loop (- n 1) (cons (opaque n) l)))))
(define (total l bad) (cond ((null? l) 0) ((= (car l) bad) #f) (else (let ((t (total (cdr l) bad))) (and t (+ (car l) t))))))
(define (step i) (+ (or (total xs (remainder i 400)) -1) (let loop ((l xs)) (cond ((null? l) 0) ((> (car l) (remainder i 300)) (car l)) (else (loop (cdr l)))))))
(write (do ((i 0 (+ i 1)) (s 0 (+ s (step i)))) ((= i size) s)))
(newline)
