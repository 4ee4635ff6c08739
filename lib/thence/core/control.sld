;; Continuations, winders, handlers and parameters, on top of the runtime's stack capture.
;;
;; (%capture) is the continuation of the procedure in which it stands, so it is written only where
;; that is also the continuation of the whole body.
(define-library (thence core control)
  (export apply call-with-values call/cc (rename call/cc call-with-current-continuation)
          dynamic-wind with-exception-handler raise-continuable make-parameter
          current-input-port current-output-port current-error-port exit
          %guard %parameterize %host)
  (import (thence syntax) (thence primitives) (thence core checks) (thence core dynamic))
  (begin
    (define apply
      (case-lambda
        ((f arguments) (%apply f arguments))
        ((f a arguments) (%apply f a arguments))
        ((f a b arguments) (%apply f a b arguments))
        ((f a . more)
         (%apply f a (let spread ((more more))
                       (if (null? (cdr more)) (car more) (cons (car more) (spread (cdr more)))))))))

    (define (call-with-values producer consumer)
      (%apply-values consumer (producer)))

    (define (dynamic-wind before thunk after)
      (expect-procedure 'dynamic-wind thunk after)
      (before)
      (let ((result (call-within (wound (%dynamic) (cons before after)) thunk)))
        (after)
        result))

    (define (leave-all-winders)
      (run-winders (winders (%dynamic)) '()))

    (define (call/cc receiver)
      (let ((stack (%capture)) (dynamic (%dynamic)))
        (define continuation
          (case-lambda
            ((value) (unless (eq? dynamic (%dynamic)) (%rewind dynamic)) (%resume stack value))
            (several (%rewind dynamic) (%resume stack (%apply values several)))))
        (receiver continuation)))

    (define exit
      (case-lambda
        (() (leave-all-winders) (emergency-exit))
        ((status) (leave-all-winders) (emergency-exit status))))

    ;; Suspends the program while the engine serves a request, and returns its answer.
    (define (%host . request)
      (%suspend (%capture) request))

    (define (raise-continuable raised)
      (let ((dynamic (%dynamic)))
        (if (null? (handlers dynamic))
            (%abort raised)
            (call-within (changed dynamic 1 (cdr (handlers dynamic)))
                         (lambda () ((car (handlers dynamic)) raised))))))

    ;; The runtime calls this for `raise` and for a failed primitive, if there is a handler.
    (define (pass-to-handler raised)
      (let ((dynamic (%dynamic)))
        (%set-dynamic! (changed dynamic 1 (cdr (handlers dynamic))))
        ((car (handlers dynamic)) raised)
        (handler-returned raised)))

    ;; With no handler left, the first error says more to the user than a second one would.
    (define (handler-returned raised)
      (if (and (error-object? raised) (null? (handlers (%dynamic))))
          (%abort raised)
          (error "the handler returned from a non-continuable raise of" raised)))

    (define (with-exception-handler handler thunk)
      (expect-procedure 'with-exception-handler handler)
      (%set-raise! pass-to-handler)
      (let ((dynamic (%dynamic)))
        (call-within (changed dynamic 1 (cons handler (handlers dynamic))) thunk)))

    ;; `choose` tests the clauses and returns the body of one as a thunk, or #f. It runs in the guard's
    ;; dynamic state but on top of the raising stack, so declining needs no second capture.
    (define (%guard body choose)
      (let ((outcome (try body choose)))
        (if (chosen? outcome) ((chosen-body outcome)) outcome)))

    (define-record-type <chosen> (chosen body) chosen? (body chosen-body))

    (define (try body choose)
      (let ((stack (%capture)) (outside (%dynamic)))
        (with-exception-handler
         (lambda (raised)
           (let ((inside (%dynamic)))
             (%rewind outside)
             (let ((clause (choose raised)))
               (when clause (%resume stack (chosen clause)))
               (%rewind inside)
               (raise-continuable raised))))
         body)))

    ;; Called with such a request, a value and a dynamic state, a parameter returns the state that
    ;; binds it. Called with a value alone, it assigns its current binding, as SRFI 39 says.
    (define-record-type <binding-request> (binding-request) binding-request?)

    (define make-parameter
      (case-lambda
        ((initial) (make-parameter initial (lambda (value) value)))
        ((initial convert)
         (let ((default (list (convert initial))))
           (define parameter
             (case-lambda
               (()
                (let search ((bindings (parameters (%dynamic))))
                  (cond ((null? bindings) (car default))
                        ((eq? (caar bindings) default) (cdar bindings))
                        (else (search (cdr bindings))))))
               ((value)
                (let search ((value (convert value)) (bindings (parameters (%dynamic))))
                  (cond ((null? bindings) (set-car! default value))
                        ((eq? (caar bindings) default) (set-cdr! (car bindings) value))
                        (else (search value (cdr bindings))))))
               ((request value dynamic)
                (check-request request)
                (changed dynamic 2 (cons (cons default (convert value)) (parameters dynamic))))))
           parameter))))

    (define (check-request request)
      (unless (binding-request? request)
        (error "a parameter takes at most one argument, but was given" request)))

    ;; An entry among the parameters tells which states share this binding of the port.
    (define (bind-port request port dynamic slot suitable?)
      (check-request request)
      (if (suitable? port)
          (changed (changed dynamic slot port) 2 (cons (list slot) (parameters dynamic)))
          (%expected 'parameterize "a port of the right direction" port)))

    (define (assign-port! port slot suitable?)
      (unless (suitable? port)
        (error "a current port must be a port of the right direction, but was given" port))
      (do ((own (binding-of slot (%dynamic))) (dynamic (%dynamic) (outside dynamic)))
          ((not (and dynamic (eq? (binding-of slot dynamic) own))))
        (vector-set! dynamic slot port)))

    (define current-input-port
      (case-lambda
        (() (vector-ref (%dynamic) 3))
        ((port) (assign-port! port 3 input-port?))
        ((request port dynamic) (bind-port request port dynamic 3 input-port?))))

    (define current-output-port
      (case-lambda
        (() (vector-ref (%dynamic) 4))
        ((port) (assign-port! port 4 output-port?))
        ((request port dynamic) (bind-port request port dynamic 4 output-port?))))

    (define current-error-port
      (case-lambda
        (() (vector-ref (%dynamic) 5))
        ((port) (assign-port! port 5 output-port?))
        ((request port dynamic) (bind-port request port dynamic 5 output-port?))))

    (define (%parameterize keys new-values thunk)
      (let bind ((keys keys) (new-values new-values) (inside (%dynamic)))
        (cond ((null? keys) (call-within (changed inside 6 (%dynamic)) thunk))
              ((%parameter? (car keys))
               (bind (cdr keys) (cdr new-values) ((car keys) (binding-request) (car new-values) inside)))
              (else (%expected 'parameterize "a parameter" (car keys))))))))
