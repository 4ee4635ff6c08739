;; Lists of results, built by the bodies of the shifts.
;; small: 3
(import (scheme base) (scheme read) (scheme write) (thence control))

(define size (let ((given (read))) (if (eof-object? given) 3000 given)))

(define (opaque n) (string->number (number->string n)))
(define (build d n) (if (= d 0) n (cons (build (- d 1) (* 2 n)) (build (- d 1) (+ 1 (* 2 n))))))
(define tree (build 12 (opaque 1)))
(define (emit x) (shift k (cons x (k #f))))
(define-syntax collect (syntax-rules () ((_ e ...) (reset e ... '()))))
(define (walk f t) (if (pair? t) (begin (walk f (car t)) (walk f (cdr t))) (f t)))
(define (step i) (+ (length (collect (walk emit tree))) (length (collect (walk (lambda (x) (if (odd? (+ x i)) (emit x))) tree)))))
(write (do ((i 0 (+ i 1)) (s 0 (+ s (step i)))) ((= i size) s)))
(newline)
