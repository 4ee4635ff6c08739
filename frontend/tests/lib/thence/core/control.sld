(define-library (thence core control)
  (export %guard %parameterize %with-binding)
  (begin
    (define (%guard body choose) (body))
    (define (%with-binding parameter value bindings) bindings)
    (define (%parameterize bindings body) (body))))
