;; The twin of pull-arrays.abstract.scm, written by hand.
;; small: 3
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 40 given)))

(define (opaque n) (string->number (number->string n)))
(define n (opaque (* 3 size)))
(define (step t)
  (do ((i 0 (+ i 1))
       (s 0 (+ s (do ((j 0 (+ j 1))
                      (s 0 (+ s (do ((k 0 (+ k 1)) (s 0 (+ s (* (+ (- (* 2 i) k) (+ i t)) (- (* 2 j) k))))) ((= k n) s)))))
                     ((= j n) s)))))
      ((= i n) s)))
(write (do ((i 0 (+ i 1)) (s 0 (+ s (step i)))) ((= i size) s)))
(newline)
