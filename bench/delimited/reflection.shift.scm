;; State through monadic reflection.
;; small: 100
(import (scheme base) (scheme read) (scheme write) (thence control))

(define size (let ((given (read))) (if (eof-object? given) 20000 given)))

(define (opaque n) (string->number (number->string n)))
(define (reflect m) (shift k (lambda (s) (let ((r (m s))) ((k (car r)) (cdr r))))))
(define (reify thunk) (reset (let ((x (thunk))) (lambda (s) (cons x s)))))
(define (get) (reflect (lambda (s) (cons s s))))
(define (put! n) (reflect (lambda (s) (cons #f n))))
(define (modify! f) (put! (f (get))))
(define (step i) (cdr ((reify (lambda () (let loop ((n 1000)) (unless (= n 0) (modify! (lambda (s) (+ s n))) (loop (- n 1)))))) i)))
(write (do ((i 0 (+ i 1)) (s 0 (+ s (step i)))) ((= i size) s)))
(newline)
