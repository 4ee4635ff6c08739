;; The twin of parser.abstract.scm, written by hand.
;; small: 1
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 10000 given)))

(define (opaque n) (string->number (number->string n)))
(define (sum s)
  (let loop ((i 0) (n 0) (total 0))
    (if (< i (string-length s))
        (let ((c (string-ref s i)))
          (cond ((char<=? #\0 c #\9) (loop (+ i 1) (+ (* n 10) (- (char->integer c) 48)) total))
                ((or (char=? c #\,) (char=? c #\;)) (loop (+ i 1) 0 (+ total n)))
                (else total)))
        total)))
(define text (do ((i 0 (+ i 1)) (t "" (string-append t (number->string (* i 7919)) (if (odd? i) "," ";")))) ((= i (opaque 500)) t)))
(write (do ((i 0 (+ i 1)) (t 0 (+ t (sum text)))) ((= i size) t)))
(newline)
