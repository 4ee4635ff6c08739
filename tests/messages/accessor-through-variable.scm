(define-record-type point (make-point x) point? (x point-x))
(define (use f x) (f x))
(display (use point-x (make-point 1)))
(display (use point-x 5))
