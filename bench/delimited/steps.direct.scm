;; The twin of steps.shift.scm, written by hand.
;; small: 100
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 10000 given)))

(define (opaque n) (string->number (number->string n)))
(define v (make-vector (opaque 2000) 3))
(define (step i)
  (+ (do ((j 0 (+ j 1)) (s 0 (+ s (vector-ref v j)))) ((= j (vector-length v)) s))
     (do ((j 0 (+ j 1)) (m 0 (if (odd? j) (max m (+ i j)) m))) ((= j 2000) m))))
(write (do ((i 0 (+ i 1)) (s 0 (+ s (step i)))) ((= i size) s)))
(newline)
