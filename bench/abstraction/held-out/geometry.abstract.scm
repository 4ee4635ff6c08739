;; Small vectors as lists, with `map` and `apply`.
;; small: 100
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 5000000 given)))

(define (v+ . vs) (apply map + vs))
(define (scale k v) (map (lambda (x) (* k x)) v))
(define (dot a b) (apply + (map * a b)))
(define (transform m v) (map (lambda (row) (dot row v)) m))
(define (step i)
  (let* ((k (remainder i 100)) (v (v+ (list k 1 2) (scale 2 (list 1 k 3)))))
    (dot v (transform (list (list 0 1 0) (list -1 0 0) (list 0 0 k)) v))))
(write (do ((i 0 (+ i 1)) (s 0 (modulo (+ s (step i)) 1000003))) ((= i size) s)))
(newline)
