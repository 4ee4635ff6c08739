;; The twin of reader-writer.abstract.scm, written by hand.
;; small: 100
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 20000000 given)))

(define modulus (+ 1000003 (* 0 size)))
(write (let loop ((i 0) (x 1) (count 0))
         (if (= i size)
             (+ x count)
             (let* ((y (remainder (+ (* x 48271) 1) modulus)) (z (remainder (+ (* y 48271) 1) modulus)))
               (loop (+ i 1) z (+ count (if (odd? y) 1 0) (if (odd? z) 1 0)))))))
(newline)
