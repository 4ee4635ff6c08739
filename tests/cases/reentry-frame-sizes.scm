;; A continuation brings back every word of its frames, whatever their size, after the stack has been reused.
(import (scheme base) (scheme write))

(define saved #f)
(define hidden (vector (lambda (x) x) (lambda () (call/cc (lambda (k) (set! saved k) 0)))))
(define (overwrite n) (if (= n 0) 0 (- (overwrite (- n 1)) ((vector-ref hidden 0) n))))

;; Makes a procedure that keeps one variable for each operand across a capture.
(define-syntax keeping
  (syntax-rules ()
    ((_ () (name value) ...)
     (lambda ()
       (let* ((name ((vector-ref hidden 0) value)) ... (turn ((vector-ref hidden 1))))
         (list turn name ...))))
    ((_ (first rest ...) binding ...) (keeping (rest ...) binding ... (name first)))))

(define (enter-twice procedure)
  (let ((result (procedure)))
    (if (= (car result) 0)
        (begin (overwrite 100) (saved 1))
        (begin (write (cdr result)) (newline)))))

(define-syntax each-suffix
  (syntax-rules ()
    ((_) (enter-twice (keeping ())))
    ((_ first rest ...) (begin (enter-twice (keeping (first rest ...))) (each-suffix rest ...)))))

(each-suffix 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20)
