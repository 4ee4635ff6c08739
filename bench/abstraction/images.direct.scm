;; The twin of images.abstract.scm, written by hand.
;; small: 3
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 30 given)))

(define (opaque n) (string->number (number->string n)))
(define side (* 33 size))
(define (inside? x y r) (< (+ (* x x) (* y y)) (* r r)))
(define (step i)
  (do ((y 0 (+ y 1))
       (n 0 (do ((x 0 (+ x 1))
                 (n n (let ((x (inexact x)) (y (inexact y)))
                        (if (and (or (inside? (- x 30.) (- y 300.) 250.) (inside? (/ (- x 600.) 2.) (/ (- y 500.) 2.) (inexact (+ i 90))))
                                 (not (inside? (- x 400.) (- y 400.) 50.)))
                            (+ n 1) n))))
                ((= x side) n))))
      ((= y side) n)))
(write (do ((i 0 (+ i 1)) (s 0 (+ s (step i)))) ((= i size) s)))
(newline)
