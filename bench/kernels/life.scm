;; The game of life, on a flat bytevector.
;; small: 8
(import (scheme base) (scheme read) (scheme write))

(define n (let ((size (read))) (if (eof-object? size) 300 size)))

(define (step! from to)
  (do ((y 1 (+ y 1))) ((= y (- n 1)))
    (do ((x 1 (+ x 1))) ((= x (- n 1)))
      (let* ((at (lambda (dx dy) (bytevector-u8-ref from (+ (* (+ y dy) n) x dx))))
             (around (+ (at -1 -1) (at 0 -1) (at 1 -1) (at -1 0) (at 1 0) (at -1 1) (at 0 1) (at 1 1))))
        (bytevector-u8-set! to (+ (* y n) x) (if (or (= around 3) (and (= around 2) (= (at 0 0) 1))) 1 0))))))

(define a (make-bytevector (* n n) 0))
(define b (make-bytevector (* n n) 0))
(do ((i 0 (+ i 1))) ((= i (* n n))) (bytevector-u8-set! a i (if (< (modulo (* i i) 11) 4) 1 0)))
(do ((turn 0 (+ turn 1))) ((= turn 300)) (step! a b) (step! b a))
(write (do ((i 0 (+ i 1)) (sum 0 (+ sum (bytevector-u8-ref a i)))) ((= i (* n n)) sum)))
(newline)
