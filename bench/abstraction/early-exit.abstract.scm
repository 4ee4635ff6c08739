;; `call/cc` to leave a recursion over a tree.
;; small: 100
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 20000 given)))

(define (opaque n) (string->number (number->string n)))
(define (build d n) (if (= d 0) n (cons (build (- d 1) (* 2 n)) (build (- d 1) (+ 1 (* 2 n))))))
(define small (build 3 (opaque 1)))
(define (walk f t) (if (pair? t) (begin (walk f (car t)) (walk f (cdr t))) (f t)))
(define (find-leaf ok? t) (call/cc (lambda (return) (walk (lambda (x) (when (ok? x) (return x))) t) #f)))
(define (step i) (do ((j 0 (+ j 1)) (s 0 (+ s (or (find-leaf (lambda (x) (> x (remainder j 17))) small) 0)))) ((= j 200) s)))
(write (do ((i 0 (+ i 1)) (s 0 (+ s (step i)))) ((= i size) s)))
(newline)
