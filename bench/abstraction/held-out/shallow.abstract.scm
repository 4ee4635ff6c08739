;; A small language embedded as procedures of an environment.
;; small: 100
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 30000000 given)))

(define (constant n) (lambda (env) n))
(define (variable index) (lambda (env) (vector-ref env index)))
(define (operator f) (lambda (a b) (lambda (env) (f (a env) (b env)))))
(define plus (operator +))
(define times (operator *))
(define rem (operator remainder))
(define less (operator <))
(define (choose test yes no) (lambda (env) (if (test env) (yes env) (no env))))
(define (assign index e) (lambda (env) (vector-set! env index (e env))))
(define (sequence . steps) (lambda (env) (for-each (lambda (step) (step env)) steps)))
(define (while test body) (lambda (env) (let loop () (when (test env) (body env) (loop)))))
(define i (variable 0))
(define h (variable 1))
(define program
  (while (less i (variable 2))
         (sequence (assign 1 (rem (plus (times h (constant 33)) i) (constant 99991)))
                   (assign 1 (choose (less h (constant 500)) (plus h (constant 1)) h))
                   (assign 0 (plus i (constant 1))))))
(define memory (vector 0 1 size))
(program memory)
(write (vector-ref memory 1))
(newline)
