;; The twin of options.abstract.scm, written by hand.
;; small: 100
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 30000000 given)))

(define (opaque n) (string->number (number->string n)))
(define (step i) (+ (max 10 (min 1000000 (+ (* i 3) 7))) (max 0 (min 255 (+ (* i 2) 7)))))
(write (do ((i 0 (+ i 1)) (s 0 (+ s (step i)))) ((= i size) s)))
(newline)
