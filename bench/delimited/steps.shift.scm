;; Generators that return a record of the value and the rest.
;; small: 100
(import (scheme base) (scheme read) (scheme write) (thence control))

(define size (let ((given (read))) (if (eof-object? given) 10000 given)))

(define (opaque n) (string->number (number->string n)))
(define v (make-vector (opaque 2000) 3))
(define-record-type next (make-next value rest) next? (value value) (rest rest))
(define (yield x) (shift k (make-next x k)))
(define (generate thunk) (reset (thunk) #f))
(define (fold-generator f s g) (if (next? g) (fold-generator f (f s (value g)) ((rest g) #f)) s))
(define (step i)
  (+ (fold-generator + 0 (generate (lambda () (vector-for-each yield v))))
     (fold-generator max 0 (generate (lambda () (do ((j 0 (+ j 1))) ((= j 2000)) (when (odd? j) (yield (+ i j)))))))))
(write (do ((i 0 (+ i 1)) (s 0 (+ s (step i)))) ((= i size) s)))
(newline)
