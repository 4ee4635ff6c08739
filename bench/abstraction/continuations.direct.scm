;; The twin of continuations.abstract.scm, written by hand.
;; small: 100
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 300000 given)))

(define (opaque n) (string->number (number->string n)))
(define text (let ((s (make-string (opaque 100) #\a))) (string-set! s 60 #\b) (string-set! s 99 #\c) s))
(define (step i)
  (let loop ((i (remainder i 7)))
    (cond ((>= i (string-length text)) 0)
          ((or (char=? (string-ref text i) #\a) (char=? (string-ref text i) #\b)) (loop (+ i 1)))
          ((char=? (string-ref text i) #\c) (+ i 1))
          (else 0))))
(write (do ((i 0 (+ i 1)) (s 0 (+ s (step i)))) ((= i size) s)))
(newline)
