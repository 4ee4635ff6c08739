;; The twin of tree-folds.abstract.scm, written by hand.
;; small: 3
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 1000 given)))

(define (opaque n) (string->number (number->string n)))
(define (build d n) (if (= d 0) '() (vector (build (- d 1) (* 2 n)) n (build (- d 1) (+ 1 (* 2 n))))))
(define tree (build 13 (opaque 1)))
(define (count t) (if (null? t) 0 (+ (count (vector-ref t 0)) 1 (count (vector-ref t 2)))))
(define (sum t) (if (null? t) 0 (+ (sum (vector-ref t 0)) (vector-ref t 1) (sum (vector-ref t 2)))))
(define (above t i) (if (null? t) 0 (+ (above (vector-ref t 0) i) (if (> (vector-ref t 1) i) 1 0) (above (vector-ref t 2) i))))
(define (step i) (+ (count tree) (sum tree) (above tree i)))
(write (do ((i 0 (+ i 1)) (s 0 (+ s (step i)))) ((= i size) s)))
(newline)
