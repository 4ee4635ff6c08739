;; A loop in a state monad.
;; small: 100
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 20000000 given)))

(define (unit x) (lambda (s) (cons x s)))
(define (bind m f) (lambda (s) (let ((r (m s))) ((f (car r)) (cdr r)))))
(define get (lambda (s) (cons s s)))
(define (put s) (lambda (_) (cons #f s)))
(define (modify f) (bind get (lambda (s) (put (f s)))))
(define next (bind (modify (lambda (s) (remainder (+ (* s 75) 74) 65537))) (lambda (_) get)))
(define (count-odd n acc)
  (if (= n 0)
      (unit acc)
      (bind next (lambda (x) (count-odd (- n 1) (if (odd? x) (+ acc 1) acc))))))
(write (car ((count-odd size 0) 1)))
(newline)
