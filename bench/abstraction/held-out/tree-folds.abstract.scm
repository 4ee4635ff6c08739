;; Size, sum and search of a tree, each through one fold.
;; small: 3
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 1000 given)))

(define (opaque n) (string->number (number->string n)))
(define (build d n) (if (= d 0) '() (vector (build (- d 1) (* 2 n)) n (build (- d 1) (+ 1 (* 2 n))))))
(define tree (build 13 (opaque 1)))
(define (tree-fold node leaf)
  (lambda (t) (let walk ((t t)) (if (null? t) leaf (node (walk (vector-ref t 0)) (vector-ref t 1) (walk (vector-ref t 2)))))))
(define (measure f) (tree-fold (lambda (l x r) (+ l (f x) r)) 0))
(define count (measure (lambda (x) 1)))
(define (count-if ok?) (measure (lambda (x) (if (ok? x) 1 0))))
(define (step i) (+ (count tree) ((measure values) tree) ((count-if (lambda (x) (> x i))) tree)))
(write (do ((i 0 (+ i 1)) (s 0 (+ s (step i)))) ((= i size) s)))
(newline)
