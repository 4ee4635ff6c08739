(define (first-of row)
  (with-exception-handler
   (lambda (e) 'none)
   (lambda () (car row))))
(display (first-of '()))
