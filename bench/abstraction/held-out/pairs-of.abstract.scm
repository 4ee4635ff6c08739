;; The pairs of a range with a property, by `flatmap` and `filter`.
;; small: 3
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 300 given)))

(define (opaque n) (string->number (number->string n)))
(define (interval a b) (if (> a b) '() (cons a (interval (+ a 1) b))))
(define (flatmap f l) (if (null? l) '() (append (f (car l)) (flatmap f (cdr l)))))
(define (step i)
  (length (flatmap (lambda (a) (flatmap (lambda (b) (if (= 0 (remainder (+ (* a b) i) 37)) (list (cons a b)) '())) (interval 1 a))) (interval 1 (+ size 100)))))
(write (do ((i 0 (+ i 1)) (s 0 (+ s (step i)))) ((= i size) s)))
(newline)
