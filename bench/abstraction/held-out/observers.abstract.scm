;; Events sent to a list of subscribers.
;; small: 100
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 10000000 given)))

(define total 0)
(define evens 0)
(define most 0)
(define subscribers '())
(define (subscribe! f) (set! subscribers (cons f subscribers)))
(define (publish! event) (for-each (lambda (f) (f event)) subscribers))
(subscribe! (lambda (x) (set! total (+ total x))))
(subscribe! (lambda (x) (when (even? x) (set! evens (+ evens 1)))))
(subscribe! (lambda (x) (set! most (max most x))))
(define (step i) (publish! (remainder i 100)) (+ total evens most))
(write (do ((i 0 (+ i 1)) (s 0 (modulo (+ s (step i)) 1000003))) ((= i size) s)))
(newline)
