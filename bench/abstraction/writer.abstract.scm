;; A writer of several results: folds that return several values, and pairs of folds.
;; small: 100
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 30000 given)))

(define (opaque n) (string->number (number->string n)))
(define xs (let loop ((n 1000) (l '())) (if (= n 0) l (loop (- n 1) (cons (opaque n) l)))))
(define-record-type folder (make-folder start step finish) folder? (start start) (step stepper) (finish finish))
(define (run f l) (let loop ((l l) (s (start f))) (if (null? l) ((finish f) s) (loop (cdr l) ((stepper f) s (car l))))))
(define (both combine a b)
  (make-folder (cons (start a) (start b))
               (lambda (s x) (cons ((stepper a) (car s) x) ((stepper b) (cdr s) x)))
               (lambda (s) (combine ((finish a) (car s)) ((finish b) (cdr s))))))
(define (before g f) (make-folder (start f) (lambda (s x) ((stepper f) s (g x))) (finish f)))
(define sum (make-folder 0 + values))
(define len (before (lambda (x) 1) sum))
(define top (make-folder 0 max values))
(define mean (both quotient sum len))
(define (step i) (run (both + (before (lambda (x) (+ x i)) mean) top) xs))
(write (do ((i 0 (+ i 1)) (s 0 (+ s (step i)))) ((= i size) s)))
(newline)
