;; The twin of pairs-of.abstract.scm, written by hand.
;; small: 3
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 300 given)))

(define (opaque n) (string->number (number->string n)))
(define (step i)
  (do ((a 1 (+ a 1)) (n 0 (do ((b 1 (+ b 1)) (n n (if (= 0 (remainder (+ (* a b) i) 37)) (+ n 1) n))) ((> b a) n)))) ((> a (+ size 100)) n)))
(write (do ((i 0 (+ i 1)) (s 0 (+ s (step i)))) ((= i size) s)))
(newline)
