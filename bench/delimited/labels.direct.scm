;; The twin of labels.shift.scm, written by hand.
;; small: 3
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 2000 given)))

(define (opaque n) (string->number (number->string n)))
(define (build d n) (if (= d 0) n (cons (build (- d 1) (* 2 n)) (build (- d 1) (+ 1 (* 2 n))))))
(define tree (build 12 (opaque 1)))
(define (weigh t n) (if (pair? t) (let*-values (((a n) (weigh (car t) n)) ((b n) (weigh (cdr t) n))) (values (+ a b) n)) (values (* t n) (+ n 1))))
(define (step i) (let-values (((w n) (weigh tree i))) w))
(write (do ((i 0 (+ i 1)) (s 0 (+ s (step i)))) ((= i size) s)))
(newline)
