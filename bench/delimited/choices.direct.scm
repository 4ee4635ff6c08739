;; The twin of choices.shift.scm, written by hand.
;; small: 3
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 300 given)))

(define (opaque n) (string->number (number->string n)))
(define signs (map opaque '(1 -1)))
(define (step i)
  (let ((found 0))
    (do ((a 1 (+ a 1))) ((> a 50))
      (do ((b a (+ b 1))) ((> b 50))
        (do ((c b (+ c 1))) ((> c 50))
          (do ((l signs (cdr l))) ((null? l))
            (when (= (+ (* a a) (* (car l) b b) i) (* c c)) (set! found (+ found c)))))))
    found))
(write (do ((i 0 (+ i 1)) (s 0 (+ s (step i)))) ((= i size) s)))
(newline)
