;; The twin of letters.abstract.scm, written by hand.
;; small: 100
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 20000 given)))

(define (opaque n) (string->number (number->string n)))
(define text (let ((s (make-string (opaque 1000) #\a))) (do ((i 0 (+ i 7))) ((>= i 1000) s) (string-set! s i #\space))))
(define (step i)
  (do ((j 0 (+ j 1))
       (h i (let ((c (string-ref text j))) (if (char=? c #\space) h (modulo (+ (* h 31) (- (char->integer c) 96)) 1000003)))))
      ((= j (string-length text)) h)))
(write (do ((i 0 (+ i 1)) (s 0 (+ s (step i)))) ((= i size) s)))
(newline)
