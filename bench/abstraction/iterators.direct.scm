;; The twin of iterators.abstract.scm, written by hand.
;; small: 3
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 5000 given)))

(define (opaque n) (string->number (number->string n)))
(define xs (let ((v (make-vector 5000))) (do ((i 0 (+ i 1))) ((= i 5000) v) (vector-set! v i (opaque i)))))
(define (step i)
  (+ (do ((j 0 (+ j 1)) (s 0 (+ s (* (vector-ref xs j) (+ i j 1))))) ((or (= j 4000) (= j (vector-length xs))) s))
     (do ((j 0 (+ j 1)) (s 0 (+ s (vector-ref xs j)))) ((= j (vector-length xs)) s))))
(write (do ((i 0 (+ i 1)) (s 0 (+ s (step i)))) ((= i size) s)))
(newline)
