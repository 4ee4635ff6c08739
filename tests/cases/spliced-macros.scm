; Fault: a `let-syntax` that is spliced into a body does not give its macros to names that `datum->syntax` makes.
(define-syntax with-unit
  (lambda (form)
    (syntax-case form ()
      ((keyword value body ...)
       (with-syntax ((unit (datum->syntax #'keyword 'unit)))
         #'(let-syntax ((unit (syntax-rules () ((_) 'value)))) (begin body ...)))))))
(let-syntax ((unit (syntax-rules () ((_) 'outer))))
  (define first (unit))
  (with-unit inner
    (define-syntax later (syntax-rules () ((_) (unit))))
    (define second (unit)))
  (define third (unit)))
(write (list first second third (later)))
(newline)
