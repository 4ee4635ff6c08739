;; Closures that would behave differently are not `equal?`, though nothing ever calls them.
(import (scheme base) (scheme write))
(define (adder n) (lambda (x) (if (number? x) (+ x n) x)))
(define (make n) (let ((f (adder n))) (f 'unused) (list 0 (vector f))))
(define all (map make (list (string->number "1") (string->number "2"))))
(write (list (equal? (car all) (cadr all)) (equal? (car all) (car all)) (length (member (cadr all) all))))
(newline)

;; A procedure gets no label, whatever the optimizer makes of it.
(define table (make-vector 2 #f))
(do ((i 0 (+ i 1))) ((= i 2))
  (vector-set! table i (let ((step (lambda (x) (+ x i)))) step)))
(do ((i 0 (+ i 1)) (sum 0 ((vector-ref table (remainder i 2)) sum))) ((= i 10) (write sum)))
(write-shared (list (vector-ref table 1) (vector-ref table 1)))
(newline)
