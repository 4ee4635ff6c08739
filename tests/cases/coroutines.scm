;; A yield leaves its own coroutine, whatever lies in between, and a routine stays in the state of its first call.
(import (scheme base) (scheme write) (srfi 158))
(define (show value) (write value) (newline))

(define (nested)
  (make-coroutine-generator
   (lambda (outer)
     (generator-for-each outer (make-coroutine-generator (lambda (inner) (outer 'a) (inner 'b) (outer 'c)))))))
(show (generator->list (nested)))

(define (only-from-inside)
  (make-coroutine-generator (lambda (outer) ((make-coroutine-generator (lambda (inner) (outer 'out)))))))
(show ((only-from-inside)))

(define p (make-parameter 0))
(define (readings) (make-coroutine-generator (lambda (yield) (yield (p)) (yield (p)))))
(show (let* ((g (readings)) (first (parameterize ((p 1)) (g)))) (list first (parameterize ((p 2)) (list (g) (p))) (g))))

(define (wound)
  (make-coroutine-generator
   (lambda (yield)
     (dynamic-wind (lambda () (display "in ")) (lambda () (yield 1) (yield 2)) (lambda () (display "out "))))))
(show (generator->list (wound)))
