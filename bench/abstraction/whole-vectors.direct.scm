;; The twin of whole-vectors.abstract.scm, written by hand.
;; small: 100
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 100000 given)))

(define (opaque n) (string->number (number->string n)))
(define xs (let ((v (make-vector 200))) (do ((i 0 (+ i 1))) ((= i 200) v) (vector-set! v i (opaque i)))))
(define text (make-string (opaque 200) #\a))
(define (step i)
  (+ (do ((j 0 (+ j 1)) (s 0 (+ s (* (* i (vector-ref xs j)) (vector-ref xs j))))) ((= j (vector-length xs)) s))
     (do ((j 0 (+ j 1)) (s 0 (+ s (char->integer (string-ref text j))))) ((= j (string-length text)) s))))
(write (do ((i 0 (+ i 1)) (s 0 (+ s (step i)))) ((= i size) s)))
(newline)
