;; Derivatives by dual numbers, through generic arithmetic.
;; small: 100
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 5000000 given)))

(define-record-type dual (make-dual value slope) dual? (value value) (slope slope))
(define (as-dual x) (if (dual? x) x (make-dual x 0.)))
(define (lifted f df)
  (lambda (a b)
    (if (or (dual? a) (dual? b))
        (let ((a (as-dual a)) (b (as-dual b)))
          (make-dual (f (value a) (value b)) (df (value a) (slope a) (value b) (slope b))))
        (f a b))))
(define add (lifted + (lambda (a da b db) (+ da db))))
(define mul (lifted * (lambda (a da b db) (+ (* a db) (* da b)))))
(define (derivative f) (lambda (x) (slope (f (make-dual x 1.)))))
(define (cubic x) (add (mul x (mul x x)) (add (mul 3. x) 1.)))
(define (step i) (exact (floor ((derivative cubic) (inexact (remainder i 1000))))))
(write (do ((i 0 (+ i 1)) (s 0 (modulo (+ s (step i)) 1000003))) ((= i size) s)))
(newline)
