;; Generic arithmetic on tagged pairs, with a table of operations.
;; small: 100
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 10000000 given)))

(define (opaque n) (string->number (number->string n)))
(define (attach tag x) (cons tag x))
(define (rat n d) (attach 'rat (cons n d)))
(define (int n) (attach 'int n))
(define table
  (list (list 'add 'int (lambda (a b) (int (+ a b))))
        (list 'add 'rat (lambda (a b) (rat (+ (* (car a) (cdr b)) (* (car b) (cdr a))) (* (cdr a) (cdr b)))))
        (list 'floor 'int (lambda (a) a))
        (list 'floor 'rat (lambda (a) (quotient (car a) (cdr a))))))
(define (lookup op tag) (let loop ((t table)) (cond ((null? t) (error "no method" op)) ((and (eq? (caar t) op) (eq? (cadr (car t)) tag)) (car (cddr (car t)))) (else (loop (cdr t))))))
(define (generic op . args) (apply (lookup op (caar args)) (map cdr args)))
(define (step i) (+ (generic 'floor (generic 'add (rat i 3) (rat 1 2))) (generic 'floor (generic 'add (int i) (int 1)))))
(write (do ((i 0 (+ i 1)) (s 0 (+ s (step i)))) ((= i size) s)))
(newline)
