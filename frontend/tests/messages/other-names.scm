(define-struct point (x y))
(define (total rows) (foldl + 0 rows))
(define (size strict) (struct 1))
(total #:from 1)
