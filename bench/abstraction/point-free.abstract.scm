;; Procedures built once from variadic `compose` and `partial`.
;; small: 100
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 10000000 given)))

(define (compose . fs)
  (cond ((null? fs) values)
        ((null? (cdr fs)) (car fs))
        (else (let ((f (car fs)) (g (apply compose (cdr fs))))
                (lambda args (call-with-values (lambda () (apply g args)) f))))))
(define (partial f . fixed) (lambda rest (apply f (append fixed rest))))
(define (flip f) (lambda (a b) (f b a)))
(define step (compose (partial (flip remainder) 1000003) (partial + 7) (partial * 31) +))
(define (run n) (do ((i 0 (+ i 1)) (h 0 (step h i))) ((= i n) h)))
(write (run size))
(newline)
