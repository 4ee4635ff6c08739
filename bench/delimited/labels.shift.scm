;; Numbering the leaves of a tree with state.
;; small: 3
(import (scheme base) (scheme read) (scheme write) (thence control))

(define size (let ((given (read))) (if (eof-object? given) 2000 given)))

(define (opaque n) (string->number (number->string n)))
(define (build d n) (if (= d 0) n (cons (build (- d 1) (* 2 n)) (build (- d 1) (+ 1 (* 2 n))))))
(define tree (build 12 (opaque 1)))
(define (fresh) (shift k (lambda (n) ((k n) (+ n 1)))))
(define (run-state thunk n) ((reset (let ((x (thunk))) (lambda (n) x))) n))
(define (weigh t) (if (pair? t) (let* ((a (weigh (car t))) (b (weigh (cdr t)))) (+ a b)) (* t (fresh))))
(define (step i) (run-state (lambda () (weigh tree)) i))
(write (do ((i 0 (+ i 1)) (s 0 (+ s (step i)))) ((= i size) s)))
(newline)
