;; A quoted formula, compiled to closures over an association list.
;; small: 100
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 20000000 given)))

(define (opaque n) (string->number (number->string n)))
(define (compile e)
  (cond ((number? e) (lambda (env) e))
        ((symbol? e) (lambda (env) (cdr (assq e env))))
        (else (let ((a (compile (cadr e))) (b (compile (car (cddr e)))))
                (case (car e)
                  ((+) (lambda (env) (+ (a env) (b env))))
                  ((-) (lambda (env) (- (a env) (b env))))
                  (else (lambda (env) (* (a env) (b env)))))))))
(define formula (compile '(+ (* x 3) (- y x))))
(define (step i) (formula (list (cons 'x i) (cons 'y 7))))
(write (do ((i 0 (+ i 1)) (s 0 (+ s (step i)))) ((= i size) s)))
(newline)
