;; The twin of collect.shift.scm, written by hand.
;; small: 3
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 3000 given)))

(define (opaque n) (string->number (number->string n)))
(define (build d n) (if (= d 0) n (cons (build (- d 1) (* 2 n)) (build (- d 1) (+ 1 (* 2 n))))))
(define tree (build 12 (opaque 1)))
(define (all t l) (if (pair? t) (all (car t) (all (cdr t) l)) (cons t l)))
(define (odd t i l) (cond ((pair? t) (odd (car t) i (odd (cdr t) i l))) ((odd? (+ t i)) (cons t l)) (else l)))
(define (step i) (+ (length (all tree '())) (length (odd tree i '()))))
(write (do ((i 0 (+ i 1)) (s 0 (+ s (step i)))) ((= i size) s)))
(newline)
