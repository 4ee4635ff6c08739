;; Complex numbers as tagged pairs, with generic operations that dispatch on the tag.
;; small: 8
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 700 given)))

(define (attach tag contents) (cons tag contents))
(define (make-complex re im) (attach 'complex (cons re im)))
(define (make-real x) (attach 'real x))
(define (re z) (case (car z) ((complex) (cadr z)) ((real) (cdr z)) (else (error "not a number" z))))
(define (im z) (case (car z) ((complex) (cddr z)) ((real) 0.) (else (error "not a number" z))))
(define (add a b) (make-complex (+ (re a) (re b)) (+ (im a) (im b))))
(define (mul a b) (make-complex (- (* (re a) (re b)) (* (im a) (im b))) (+ (* (re a) (im b)) (* (im a) (re b)))))
(define (norm z) (+ (* (re z) (re z)) (* (im z) (im z))))
(define (escape-time c)
  (let loop ((z (make-complex 0. 0.)) (n 0))
    (if (or (= n 200) (> (norm z) 4.)) n (loop (add (mul z z) c) (+ n 1)))))
(define (sum-over n f) (do ((i 0 (+ i 1)) (sum 0 (+ sum (f (/ (* 2. i) n))))) ((= i n) sum)))
(write (sum-over size (lambda (y) (sum-over size (lambda (x) (escape-time (add (make-complex x (- y 1.)) (make-real -1.5))))))))
(newline)
