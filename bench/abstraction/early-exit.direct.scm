;; The twin of early-exit.abstract.scm, written by hand.
;; small: 100
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 20000 given)))

(define (opaque n) (string->number (number->string n)))
(define (build d n) (if (= d 0) n (cons (build (- d 1) (* 2 n)) (build (- d 1) (+ 1 (* 2 n))))))
(define small (build 3 (opaque 1)))
(define (find-above n t) (if (pair? t) (or (find-above n (car t)) (find-above n (cdr t))) (and (> t n) t)))
(define (step i) (do ((j 0 (+ j 1)) (s 0 (+ s (or (find-above (remainder j 17) small) 0)))) ((= j 200) s)))
(write (do ((i 0 (+ i 1)) (s 0 (+ s (step i)))) ((= i size) s)))
(newline)
