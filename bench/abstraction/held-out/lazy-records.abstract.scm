;; Lazy lists as records, zipped and cut short.
;; small: 3
(import (scheme base) (scheme read) (scheme write) (scheme lazy))

(define size (let ((given (read))) (if (eof-object? given) 3000 given)))

(define (opaque n) (string->number (number->string n)))
(define-record-type node (make-node head later) node? (head head) (later later))
(define (tail s) (force (later s)))
(define (iterate f x) (make-node x (delay (iterate f (f x)))))
(define (zip f a b) (make-node (f (head a) (head b)) (delay (zip f (tail a) (tail b)))))
(define (while ok? s) (if (ok? (head s)) (make-node (head s) (delay (while ok? (tail s)))) '()))
(define (fold f x s) (if (null? s) x (fold f (f x (head s)) (tail s))))
(define (step i) (fold + 0 (while (lambda (x) (< x 30000)) (zip + (iterate (lambda (x) (+ x 1)) i) (iterate (lambda (x) (+ x 2)) 0)))))
(write (do ((i 0 (+ i 1)) (s 0 (+ s (step i)))) ((= i size) s)))
(newline)
