;;; Chez Scheme's additions to `syntax-case`.
(define-library (thence core chez-syntax)
  (import (thence primitives) (thence core syntax))
  (export module import (rename import import-only) alias define-property meta meta-cond fluid-let-syntax
          make-compile-time-value datum with-implicit syntax->list syntax->vector indirect-export
          (rename free-identifier=? literal-identifier=?) (rename syntax->datum syntax-object->datum)
          (rename datum->syntax datum->syntax-object) (rename chez-syntax-error syntax-error))
  (begin
    (define-syntax datum (syntax-rules () ((_ template) (syntax->datum (syntax template)))))

    (define-syntax with-implicit
      (syntax-rules ()
        ((_ (context name ...) body more ...)
         (with-syntax ((name (datum->syntax (syntax context) 'name)) ...) body more ...))))

    (define-syntax meta-cond
      (syntax-rules (else)
        ((_ (test form ...) ...)
         (%splicing-let-syntax ((chosen (lambda (use)
                                          (syntax-case use ()
                                            ((_ . choices) (first-chosen (syntax choices) test ...))))))
           (chosen (begin form ...) ...)))))

    (define-syntax first-chosen
      (syntax-rules (else)
        ((_ choices) (syntax (begin)))
        ((_ choices else) (car (syntax->list choices)))
        ((_ choices test more ...)
         (let ((all (syntax->list choices))) (if test (car all) (first-chosen (cdr all) more ...))))))

    ;; Whatever an exported macro names is within its reach already.
    (define-syntax indirect-export (syntax-rules () ((_ . names) (begin))))

    (define (syntax->list form)
      (syntax-case form ()
        ((item ...) (syntax (item ...)))
        (_ (%expected 'syntax->list "a list" form))))

    (define (syntax->vector form)
      (syntax-case form ()
        (#(item ...) (syntax #(item ...)))
        (_ (%expected 'syntax->vector "a vector" form))))

    (define (chez-syntax-error form . texts)
      (syntax-violation #f (if (null? texts) "invalid syntax" (%apply string-append texts)) form))))
