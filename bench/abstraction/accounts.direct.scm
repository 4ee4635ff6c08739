;; The twin of accounts.abstract.scm, written by hand.
;; small: 100
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 30000000 given)))

(define (opaque n) (string->number (number->string n)))
(define balance (opaque 10))
(define uses 0)
(define (step i)
  (set! uses (+ uses 2))
  (set! balance (+ balance 3))
  (+ (let ((n (remainder i 5))) (if (> n balance) 0 (begin (set! balance (- balance n)) n))) uses))
(write (do ((i 0 (+ i 1)) (s 0 (+ s (step i)))) ((= i size) s)))
(newline)
