;; Leaving a recursion early, with two kinds of exit in one program.
;; small: 100
(import (scheme base) (scheme read) (scheme write) (thence control))

(define size (let ((given (read))) (if (eof-object? given) 100000 given)))

(define (opaque n) (string->number (number->string n)))
(define xs (let loop ((n 200) (l '())) (if (= n 0) l (loop (- n 1) (cons (opaque n) l)))))
(define (abort x) (shift k x))
(define (try thunk) (reset (thunk)))
(define (total l bad) (cond ((null? l) 0) ((= (car l) bad) (abort -1)) (else (+ (car l) (total (cdr l) bad)))))
(define (step i) (+ (try (lambda () (total xs (remainder i 400)))) (try (lambda () (for-each (lambda (x) (if (> x (remainder i 300)) (abort x))) xs) 0))))
(write (do ((i 0 (+ i 1)) (s 0 (+ s (step i)))) ((= i size) s)))
(newline)
