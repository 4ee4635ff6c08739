;; Nested searches with `append-map`.
;; small: 30
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 300 given)))

(define (opaque n) (string->number (number->string n)))
(define (bind m f) (apply append (map f m)))
(define (unit x) (list x))
(define (ensure ok) (if ok '(#t) '()))
(define (range a b) (if (> a b) '() (cons a (range (+ a 1) b))))
(define (triples n)
  (bind (range 1 n) (lambda (a) (bind (range a n) (lambda (b) (bind (range b n) (lambda (c)
    (bind (ensure (= (+ (* a a) (* b b)) (* c c))) (lambda (_) (unit (+ a b c)))))))))))
(define (step i) (apply + (triples (+ (quotient size 5) (remainder i 3)))))
(write (do ((i 0 (+ i 1)) (s 0 (+ s (step i)))) ((= i size) s)))
(newline)
