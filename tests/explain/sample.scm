(define (square x) (* x x))

(define (adder n)
  (lambda (x) (+ x n)))

(define (unused items)
  (define (inner pair) (cadr pair))
  (inner items))

(define (kind n)
  (case n ((1) 'one) ((2) "two") ((3) 3.5) ((4) 'four) ((5) 'five) ((6) 'six) (else (* 1.5 n))))

(define (depth tree)
  (if (pair? tree) (+ 1 (depth (car tree))) 0))

(define table (make-vector 1 (or (read) kind)))

(define (remember! n)
  (vector-set! table 0
               (lambda () n)))

(define (recall)
  ((vector-ref table 0)))

(write (list (square (read)) adder remember! recall (depth (read))))
