;; The twin of list-monad.abstract.scm, written by hand.
;; small: 30
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 300 given)))

(define (opaque n) (string->number (number->string n)))
(define (step i)
  (let ((n (+ (quotient size 5) (remainder i 3))))
    (do ((a 1 (+ a 1)) (s 0 (do ((b a (+ b 1)) (s s (do ((c b (+ c 1)) (s s (if (= (+ (* a a) (* b b)) (* c c)) (+ s a b c) s))) ((> c n) s)))) ((> b n) s)))) ((> a n) s))))
(write (do ((i 0 (+ i 1)) (s 0 (+ s (step i)))) ((= i size) s)))
(newline)
