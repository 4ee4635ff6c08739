;;; Syntax objects and procedural macros. The objects are opaque here: each operation is a request that
;;; the front end serves, during expansion and at run time alike.
(define-library (thence core syntax)
  (import (thence primitives) (thence core control))
  (export syntax-case syntax quasisyntax unsyntax unsyntax-splicing with-syntax identifier-syntax
          identifier? bound-identifier=? free-identifier=? syntax->datum datum->syntax
          generate-temporaries make-variable-transformer syntax-violation
          er-macro-transformer define-macro make-compile-time-value syntax-place)
  (begin
    ;; The compiler looks for this name, to learn that a program needs its forms when it runs.
    (define (request operation . operands)
      (let ((answer (%host 'syntax operation operands)))
        (if (car answer) (cdr answer) (raise (cdr answer)))))

    (define (identifier? value) (request 'identifier? value))
    (define (bound-identifier=? one other) (request 'bound-identifier=? one other))
    (define (free-identifier=? one other) (request 'free-identifier=? one other))
    (define (syntax->datum form) (request 'syntax->datum form))
    (define (datum->syntax identifier datum) (request 'datum->syntax identifier datum))
    (define (generate-temporaries items) (request 'generate-temporaries items))
    (define (make-variable-transformer procedure) (request 'make-variable-transformer procedure))
    (define (syntax-place form) (request 'place form))
    (define (make-compile-time-value value) (request 'make-compile-time-value value))

    (define syntax-violation
      (case-lambda
        ((who message form) (request 'syntax-violation who message form #f))
        ((who message form part) (request 'syntax-violation who message form part))))

    (define-syntax with-syntax
      (syntax-rules ()
        ((_ () body more ...) (let () body more ...))
        ((_ ((pattern value)) body more ...) (syntax-case value () (pattern (let () body more ...))))
        ((_ ((pattern value) ...) body more ...)
         (syntax-case (list value ...) () ((pattern ...) (let () body more ...))))))

    (define-syntax identifier-syntax
      (syntax-rules (set!)
        ((_ value)
         (lambda (form)
           (syntax-case form ()
             ((_ . operands) (syntax (value . operands)))
             (_ (syntax value)))))
        ((_ (name value) ((set! target pattern) assignment))
         (make-variable-transformer
          (lambda (form)
            (syntax-case form (set!)
              ((set! target pattern) (syntax assignment))
              ((name . operands) (syntax (value . operands)))
              (name (syntax value))))))))

    ;; These two see a use as plain data. A bare name is no use of either.
    (define (exposed form)
      (if (identifier? form)
          (syntax-violation #f "this macro must head a form" form)
          (request 'expose form)))

    (define (er-macro-transformer procedure)
      (lambda (form)
        (let ((renamed '()))
          (define (rename name)
            (let search ((known renamed))
              (cond ((null? known)
                     (set! renamed (cons (cons name (request 'rename name)) renamed))
                     (cdar renamed))
                    ((eq? (caar known) name) (cdar known))
                    (else (search (cdr known))))))
          (define (name? value) (or (symbol? value) (identifier? value)))
          (define (compare one other)
            (if (and (name? one) (name? other)) (free-identifier=? one other) (eqv? one other)))
          (procedure (exposed form) rename compare))))

    (define (%lisp-transformer procedure)
      (lambda (form) (%apply procedure (cdr (exposed form)))))

    (define-syntax define-macro
      (syntax-rules ()
        ((_ (name . parameters) body more ...)
         (define-syntax name (%lisp-transformer (lambda parameters body more ...))))
        ((_ name procedure) (define-syntax name (%lisp-transformer procedure)))))

    ;;; What the expander's own output calls

    (define (%match pattern value) (request 'match pattern value))
    (define (%fill template . holes) (%apply request 'fill template holes))
    (define (%mismatch form) (request 'mismatch form))
    (define (%rewriter rules) (lambda (form) (request 'rewrite rules form)))
    (define (%lookup . names) (%apply request 'lookup names))

    (define (%quietly thunk)
      (parameterize ((current-output-port (open-output-string))) (thunk)))))
