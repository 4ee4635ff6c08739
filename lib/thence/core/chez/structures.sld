;;; The older ways to define a record type, in Chez and MIT Scheme. A field `x` of `point` is read by `point-x`
;;; and set by `set-point-x!`.
(define-library (thence core chez structures)
  (import (thence syntax) (thence primitives) (thence core lists) (thence core syntax)
          (only (thence core chez-syntax) syntax->list))
  (export define-structure define-record (rename record-type-descriptor type-descriptor))
  (begin
    (define-syntax define-structure
      (syntax-rules ()
        ((_ (name field ...)) (define-plain-record name () field ...))
        ((_ name field ...) (define-plain-record name () field ...))))

    (define-syntax define-record
      (syntax-rules ()
        ((_ name (field ...)) (define-plain-record name () field ...))
        ((_ name base (field ...)) (define-plain-record name ((parent base)) field ...))))

    (define-syntax define-plain-record
      (lambda (form)
        (syntax-case form ()
          ((_ name clauses . all)
           (let ()
             (define (named . parts)
               (datum->syntax (syntax name) (string->symbol (%format 'define-record "~{~a~}" (list (syntax->datum parts))))))
             (define (spec field)
               (syntax-case field ()
                 ((class ... last) (eq? (car (syntax->datum field)) 'immutable)
                  (list (syntax immutable) (syntax last) (named (syntax name) "-" (syntax last))))
                 ((class ... last) (spec (syntax last)))
                 (_ (list (syntax mutable) field (named (syntax name) "-" field)
                          (named "set-" (syntax name) "-" field "!")))))
             (with-syntax (((field ...) (map spec (syntax->list (syntax all)))))
               (syntax (%define-record-type name (fields field ...) . clauses))))))))))
