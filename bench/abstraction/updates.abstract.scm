;; A state in an association list, changed by functional updates.
;; small: 100
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 10000000 given)))

(define (get key state) (cdr (assq key state)))
(define (update key f state)
  (map (lambda (entry) (if (eq? (car entry) key) (cons key (f (cdr entry))) entry)) state))
(define (move dx state) (update 'x (lambda (x) (+ x dx)) (update 'fuel (lambda (f) (- f 1)) state)))
(define (step i)
  (let ((state (move 2 (move i (list (cons 'x 0) (cons 'y i) (cons 'fuel 9))))))
    (+ (get 'x state) (get 'y state) (get 'fuel state))))
(write (do ((i 0 (+ i 1)) (s 0 (modulo (+ s (step i)) 1000003))) ((= i size) s)))
(newline)
