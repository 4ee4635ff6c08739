;; A search with `amb` over lists and ranges.
;; small: 3
(import (scheme base) (scheme read) (scheme write) (thence control))

(define size (let ((given (read))) (if (eof-object? given) 300 given)))

(define (opaque n) (string->number (number->string n)))
(define (amb choices) (shift k (for-each k choices)))
(define (between a b) (shift k (do ((i a (+ i 1))) ((> i b)) (k i))))
(define (fail) (shift k #f))
(define (require ok) (unless ok (fail)))
(define signs (map opaque '(1 -1)))
(define (step i)
  (let ((found 0))
    (reset (let* ((a (between 1 50)) (b (between a 50)) (c (between b 50)) (s (amb signs)))
             (require (= (+ (* a a) (* s b b) i) (* c c)))
             (set! found (+ found c))))
    found))
(write (do ((i 0 (+ i 1)) (s 0 (+ s (step i)))) ((= i size) s)))
(newline)
