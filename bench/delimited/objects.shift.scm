;; Generators as procedures that keep their continuation, two at once.
;; small: 3
(import (scheme base) (scheme read) (scheme write) (thence control))

(define size (let ((given (read))) (if (eof-object? given) 2000 given)))

(define (opaque n) (string->number (number->string n)))
(define (build d n) (if (= d 0) n (cons (build (- d 1) (* 2 n)) (build (- d 1) (+ 1 (* 2 n))))))
(define tree (build 12 (opaque 1)))
(define (make-generator producer)
  (define resume #f)
  (define (yield x) (shift k (set! resume k) x))
  (lambda () (if resume (resume #f) (reset (producer yield) (set! resume (lambda (_) 'done)) 'done))))
(define (leaves t) (make-generator (lambda (yield) (let walk ((t t)) (if (pair? t) (begin (walk (car t)) (walk (cdr t))) (yield t))))))
(define (naturals n) (make-generator (lambda (yield) (let loop ((n n)) (yield n) (loop (+ n 1))))))
(define (step i) (let ((a (leaves tree)) (b (naturals i))) (let loop ((s 0)) (let ((x (a))) (if (eq? x 'done) s (loop (+ s (* x (b)))))))))
(write (do ((i 0 (+ i 1)) (s 0 (+ s (step i)))) ((= i size) s)))
(newline)
