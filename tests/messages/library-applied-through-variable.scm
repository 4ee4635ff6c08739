(define (use f a b) (f a b))
(display (use apply list-tail '((1 2) 1)))
(display (use apply list-tail '((1 2) 3)))
