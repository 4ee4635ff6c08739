;;; Forms that name one of a few symbols, as (endianness big) does.
(define-library (thence core options)
  (import (thence syntax) (thence primitives) (thence core lists) (thence core syntax))
  (export one-of)
  (begin
    ;; The transformer of such a form. A name that the user has bound no longer matches its rule, and
    ;; only then, or for a mistake, does a procedure have to be compiled to compare the spellings.
    (define-syntax one-of
      (syntax-rules ()
        ((_ name symbol ...)
         (syntax-rules (symbol ...)
           ((keyword symbol) 'symbol) ...
           ((keyword other) (spelt name other symbol ...))))))

    (define-syntax spelt
      (lambda (form)
        (syntax-case form ()
          ((_ name given . symbols)
           (if (memq (syntax->datum (syntax given)) (syntax->datum (syntax symbols)))
               (syntax 'given)
               (syntax-violation (syntax->datum (syntax name)) "this is not one of its symbols" (syntax given)))))))))
