;;; Evaluation at run time. The host compiles a further unit and answers with its code as a thunk,
;;; which is called here, so continuations and handlers pass through as they do for any call.
(define-library (thence core eval)
  (import (thence syntax) (thence primitives) (thence core control) (thence core dynamic)
          (only (thence core ports) %reclaim-descriptors))
  (export eval load environment interaction-environment scheme-report-environment null-environment
          features %continue %registered)
  (begin
    (define-record-type <environment> (environment-of %handle) environment? (%handle handle-of))

    ;; The compiler looks for this name, and for `eval` and `load`, to learn what a program shares.
    (define (interaction-environment) interaction)

    (define interaction (environment-of #f))

    (define (ask request subject detail)
      (let ((answer (%host request subject detail)))
        (cond ((error-object? answer) (raise answer))
              ((vector? answer) (raise (vector-ref answer 0)))
              (else answer))))

    (define (checked-handle who environment)
      (if (environment? environment) (handle-of environment) (%expected who "an environment" environment)))

    (define eval
      (case-lambda
        ((form) (evaluate form #f))
        ((form environment) (evaluate form (checked-handle 'eval environment)))))

    (define (evaluate form handle)
      (let ((answer (ask 'eval form handle)))
        (if answer
            (run-form (if (pair? answer) (lambda () (%apply (car answer) (cdr answer))) answer))
            (do ((forms (cdr form) (cdr forms))) ((null? (cdr forms)) (evaluate (car forms) handle))
              (evaluate (car forms) handle)))))

    ;; Each turn of a recursion through `eval` is compiled, so the stack would take hours to fill. The key 1
    ;; among the parameters has the depth and the continuation of the innermost form that is being run. A
    ;; form with that same continuation takes its place, so a loop through `eval` needs no space.
    (define (run-form thunk)
      (let ((stack (%capture)) (outer (cond ((binding-of 1 (%dynamic)) => cdr) (else '#(0 #f)))))
        (cond ((eq? stack (vector-ref outer 1)) (thunk))
              ((= (vector-ref outer 0) 50000) (error "eval: forms evaluate one another 50,000 deep"))
              (else (let ((inner (vector (+ (vector-ref outer 0) 1) #f)))
                      (%set-dynamic! (bound (%dynamic) (list (cons 1 inner))))
                      (let ((result (run-as inner thunk)))
                        (%set-dynamic! (outside (%dynamic)))
                        result))))))

    ;; A store to a pair here would stop the optimizer from trusting any list in a program that has an `eval`.
    (define (run-as inner thunk)
      (vector-set! inner 1 (%capture))
      (thunk))

    (define load
      (case-lambda
        ((file) (load file interaction))
        ((file environment)
         (unless (string? file) (%expected 'load "a string" file))
         (%reclaim-descriptors)
         (let ((handle (checked-handle 'load environment)))
           (call-within (loading file (%dynamic)) (lambda () ((ask 'load file handle))))))))

    ;; Each turn of a cycle of loads is compiled, so the stack would take hours to fill. The depth stands among
    ;; the parameters under the key 0, since each unit has a `load` of its own.
    (define (loading file dynamic)
      (let ((depth (cond ((binding-of 0 dynamic) => cdr) (else 0))))
        (when (= depth 1000)
          (%fail 'load "files load one another 1,000 deep, and now" file))
        (bound dynamic (list (cons 0 (+ depth 1))))))

    ;; A thunk for the end of a file, which could not be compiled before a `load` or an `eval` in it had run.
    (define (%continue number)
      (ask 'continue number #f))

    ;; The procedure for a Rust function that an embedder has registered. The answer is a pair: whether
    ;; it returned, and then its value or its error.
    (define (%registered number)
      (define (rust-function . arguments)
        (let ((answer (%host 'call number arguments)))
          (if (car answer) (cdr answer) (raise (cdr answer)))))
      rust-function)

    ;; The answer is a handle, with a thunk if there are libraries to instantiate.
    (define (importing sets open?)
      (let ((answer (ask 'environment sets open?)))
        (when (cdr answer) ((cdr answer)))
        (environment-of (car answer))))

    (define (environment . sets)
      (importing sets #f))

    (define (scheme-report-environment version)
      (unless (eqv? version 5) (%expected 'scheme-report-environment "version 5" version))
      (importing '((scheme r5rs)) #t))

    (define (null-environment version)
      (unless (eqv? version 5) (%expected 'null-environment "version 5" version))
      (importing '((only (scheme r5rs) ... => _ and begin case cond define define-syntax delay do else
                         if lambda let let* let-syntax letrec letrec-syntax or quasiquote quote set!
                         syntax-rules unquote unquote-splicing))
                 #t))

    (define (features) (%features))))
