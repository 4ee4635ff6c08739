(define (join n)
  (let-values (((a b) (values n 'two)))
    (+ a b)))
(display (join 1))
