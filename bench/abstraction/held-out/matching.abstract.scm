;; Patterns as procedures with success and failure continuations.
;; small: 10
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 300000 given)))

(define tree (let grow ((n 6)) (cond ((= n 0) 'x) ((= n 1) 4) (else (list '+ (grow (- n 1)) (list '- (grow (- n 2))))))))
(define (any) (lambda (x yes no) (yes (list x))))
(define (literal value) (lambda (x yes no) (if (eq? x value) (yes '()) (no))))
(define (pair-of a b)
  (lambda (x yes no)
    (if (pair? x) (a (car x) (lambda (p) (b (cdr x) (lambda (q) (yes (append p q))) no)) no) (no))))
(define (list-of . parts) (if (null? parts) (literal '()) (pair-of (car parts) (apply list-of (cdr parts)))))
(define (clause pattern body otherwise) (lambda (x) (pattern x (lambda (bound) (apply body bound)) (lambda () (otherwise x)))))
(define (value x i)
  ((clause (list-of (literal '+) (any) (any)) (lambda (a b) (+ (value a i) (value b i)))
    (clause (list-of (literal '-) (any)) (lambda (a) (- (value a i)))
     (lambda (x) (if (number? x) x i))))
   x))
(define (step i) (value tree i))
(write (do ((i 0 (+ i 1)) (s 0 (modulo (+ s (step i)) 1000003))) ((= i size) s)))
(newline)
