;; The twin of objects.shift.scm, written by hand.
;; small: 3
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 2000 given)))

(define (opaque n) (string->number (number->string n)))
(define (build d n) (if (= d 0) n (cons (build (- d 1) (* 2 n)) (build (- d 1) (+ 1 (* 2 n))))))
(define tree (build 12 (opaque 1)))
(define (step i)
  (let loop ((t tree) (todo '()) (n i) (s 0))
    (cond ((pair? t) (loop (car t) (cons (cdr t) todo) n s))
          ((null? todo) (+ s (* t n)))
          (else (loop (car todo) (cdr todo) (+ n 1) (+ s (* t n)))))))
(write (do ((i 0 (+ i 1)) (s 0 (+ s (step i)))) ((= i size) s)))
(newline)
