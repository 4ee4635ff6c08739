;; A recursion is copied for the procedure that it is given.
;; rules: specialize known_clause
;; prints: (2 3)(-1 -2)
(define (each f items) (if (null? items) '() (cons (f (car items)) (each f (cdr items)))))
(define (show . items) (display (car items)))
(define items (read (open-input-string "(1 2)")))
(show (each (lambda (x) (+ x 1)) items))
(show (each - items))
