;; The coroutine generators of SRFI 158, which a peer runs on `call/cc`: over a range, a tree, a vector and one another.
;; small: 3
(import (scheme base) (scheme read) (scheme write) (srfi 158))

(define size (let ((given (read))) (if (eof-object? given) 500 given)))

(define (build depth) (if (= depth 0) 1 (cons (build (- depth 1)) (build (- depth 1)))))
(define tree (build 12))
(define items (make-vector 4000 2))

(define (walk f tree) (if (pair? tree) (begin (walk f (car tree)) (walk f (cdr tree))) (f tree)))
(define (leaves tree) (make-coroutine-generator (lambda (yield) (walk yield tree))))
(define (below n) (make-coroutine-generator (lambda (yield) (do ((i 0 (+ i 1))) ((= i n)) (yield i)))))
(define (evens source)
  (make-coroutine-generator (lambda (yield) (generator-for-each (lambda (x) (when (even? x) (yield x))) source))))

(define (turn i)
  (+ (generator-fold + 0 (below (+ 4000 i)))
     (generator-fold + 0 (leaves tree))
     (generator-fold + 0 (make-for-each-generator vector-for-each items))
     (generator-fold + 0 (evens (below 4000)))))
(write (do ((i 0 (+ i 1)) (sum 0 (+ sum (turn i)))) ((= i size) sum)))
(newline)
