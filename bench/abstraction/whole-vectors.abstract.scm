;; Arithmetic on whole vectors and strings with `vector-map` and its kin.
;; small: 100
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 100000 given)))

(define (opaque n) (string->number (number->string n)))
(define xs (let ((v (make-vector 200))) (do ((i 0 (+ i 1))) ((= i 200) v) (vector-set! v i (opaque i)))))
(define text (make-string (opaque 200) #\a))
(define (vector-sum v) (let ((s 0)) (vector-for-each (lambda (x) (set! s (+ s x))) v) s))
(define (scale k v) (vector-map (lambda (x) (* k x)) v))
(define (dot a b) (vector-sum (vector-map * a b)))
(define (step i) (+ (dot (scale i xs) xs) (apply + (map char->integer (string->list text)))))
(write (do ((i 0 (+ i 1)) (s 0 (+ s (step i)))) ((= i size) s)))
(newline)
