;;; Chez Scheme's additions to `syntax-case`.
(define-library (thence core chez-syntax)
  (import (thence primitives) (thence core lists) (thence core syntax))
  (export module import import-only export $primitive (rename %equal-case case)
          (rename chez-syntax-rules syntax-rules)
          alias define-property meta meta-cond fluid-let-syntax
          make-compile-time-value datum with-implicit syntax->list syntax->vector indirect-export
          implicit-exports eval-when trace-define-syntax
          (rename free-identifier=? literal-identifier=?) (rename syntax->datum syntax-object->datum)
          (rename datum->syntax datum->syntax-object) (rename chez-syntax-error syntax-error))
  (begin
    (define-syntax datum (syntax-rules () ((_ template) (syntax->datum (syntax template)))))

    ;; A rule may have a fender between its pattern and its template.
    (define-syntax chez-syntax-rules (syntax-rules () ((_ . all) (with-fenders all . all))))

    (define-syntax with-fenders
      (syntax-rules ()
        ((_ all literals (pattern template) ...) (syntax-rules . all))
        ((_ all (literal ...) ((keyword . pattern) fender ... template) ...)
         (lambda (form) (syntax-case form (literal ...) ((_ . pattern) fender ... (syntax template)) ...)))
        ((_ all . other) (syntax-rules . all))))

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
    (define-syntax implicit-exports (syntax-rules () ((_ truth) (begin))))

    ;; A file is always run from its source, which is the situation that Chez calls `eval`.
    (define-syntax eval-when
      (lambda (form)
        (syntax-case form ()
          ((_ situations body ...)
           (if (memq 'eval (datum situations)) (syntax (begin body ...)) (syntax (begin)))))))

    (define-syntax trace-define-syntax
      (syntax-rules ()
        ((_ (name form) body ...) (trace-define-syntax name (lambda (form) body ...)))
        ((_ name transformer) (define-syntax name (traced 'name transformer)))))

    (define (traced name transformer)
      (define (show value) (display "|") (write (syntax->datum value)) (newline) value)
      (lambda (form)
        (show (list name form))
        (show (transformer form))))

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
