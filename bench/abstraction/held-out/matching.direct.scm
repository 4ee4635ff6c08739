;; The twin of matching.abstract.scm, written by hand.
;; small: 10
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 300000 given)))

(define tree (let grow ((n 6)) (cond ((= n 0) 'x) ((= n 1) 4) (else (list '+ (grow (- n 1)) (list '- (grow (- n 2))))))))
(define (value x i)
  (cond ((and (pair? x) (eq? (car x) '+) (pair? (cdr x)) (pair? (cddr x)) (null? (cdr (cddr x))))
         (+ (value (cadr x) i) (value (car (cddr x)) i)))
        ((and (pair? x) (eq? (car x) '-) (pair? (cdr x)) (null? (cddr x))) (- (value (cadr x) i)))
        (else (if (number? x) x i))))
(define (step i) (value tree i))
(write (do ((i 0 (+ i 1)) (s 0 (modulo (+ s (step i)) 1000003))) ((= i size) s)))
(newline)
