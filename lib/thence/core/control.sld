;; Continuations, winders, handlers and parameters, on top of the runtime's stack capture.
;;
;; (%capture) is the continuation of the procedure in which it stands, so it is written only where
;; that is also the continuation of the whole body.
;;
;; The optimizer knows the procedures that `ast/src/intrinsic.rs` lists by what they mean, so their
;; parameters must stay as they are.
(define-library (thence core control)
  (export apply call-with-values call/cc (rename call/cc call-with-current-continuation)
          dynamic-wind with-exception-handler raise-continuable make-parameter
          current-input-port current-output-port current-error-port exit
          %guard %parameterize %with-binding %host)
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
      (let ((result (call-wound before after thunk)))
        (after)
        result))

    (define (call-wound before after thunk)
      (call-within (wound (%dynamic) (cons before after)) thunk))

    (define (leave-all-winders)
      (run-winders (winders (%dynamic)) '()))

    (define (call/cc receiver)
      (let ((stack (%capture #t)) (dynamic (%dynamic)))
        (define continuation
          (case-lambda
            ((value) (unless (eq? dynamic (%dynamic)) (%rewind dynamic)) (%resume stack value))
            (several (%rewind dynamic) (%resume stack (%apply values several)))))
        (watch! dynamic)
        (receiver continuation)))

    (define exit
      (case-lambda
        (() (leave-all-winders) (emergency-exit))
        ((status) (leave-all-winders) (emergency-exit status))))

    ;; Suspends the program while the engine serves a request, and returns its answer.
    (define (%host . request)
      (%suspend (%capture) request))

    (define (raise-continuable raised)
      (let ((result (offer raised (%dynamic) (handlers (%dynamic)) 1)))
        (%set-dynamic! (outside (%dynamic)))
        result))

    ;; The runtime calls this for `raise` and for a failed primitive, if there is a handler.
    (define (pass-to-handler raised)
      (offer raised (%dynamic) (handlers (%dynamic)) 1)
      (let ((dynamic (outside (%dynamic))))
        (unless (null? (handlers dynamic))
          (%set-dynamic! (handling dynamic (handlers dynamic) 1))))
      (handler-returned raised))

    ;; Calls the handler in `entry`, which is so many out from the raise in `dynamic`. A guard tests its
    ;; clauses in its own state but on top of the raising stack, so declining takes no capture and no frame.
    (define (offer raised dynamic entry count)
      (when (null? entry) (%abort raised))
      (let ((inside (handling dynamic entry count)))
        (%set-dynamic! inside)
        (cond ((guard? entry)
               (wind-to (around entry))
               ((handler entry) raised)
               (%rewind inside)
               (offer raised (outside (%dynamic)) (handlers (%dynamic)) (+ count 1)))
              (else ((handler entry) raised)))))

    ;; With no handler left, the first error says more to the user than a second one would.
    (define (handler-returned raised)
      (if (and (error-object? raised) (null? (handlers (%dynamic))))
          (%abort raised)
          (raise (%make-error 'non-continuable #f "the handler returned from a non-continuable raise of" (list raised) #f))))

    (define (with-exception-handler procedure thunk)
      (expect-procedure 'with-exception-handler procedure)
      (%set-raise! pass-to-handler)
      (call-within (installed (%dynamic) procedure #f) thunk))

    ;; `choose` tests the clauses and returns the body of one as a thunk, or #f.
    (define (%guard body choose)
      (let ((outcome (try-guarded body choose)))
        (if (chosen? outcome) ((chosen-body outcome)) outcome)))

    (define-record-type <chosen> (chosen body) chosen? (body chosen-body))

    (define (try-guarded body choose)
      (let ((stack (%capture)))
        (define (test-clauses raised)
          (let ((clause (choose raised)))
            (when clause (%resume stack (chosen clause)))))
        (%set-raise! pass-to-handler)
        (call-within (installed (%dynamic) test-clauses #t) body)))

    ;; Called with such a request, a value and a list of bindings, a parameter adds its own to the list.
    ;; Called with a value alone, it assigns its current binding, as SRFI 39 says.
    (define-record-type <binding-request> (binding-request) binding-request?)

    (define make-parameter
      (case-lambda
        ((initial) (converting-parameter initial (lambda (value) value)))
        ((initial convert) (converting-parameter initial convert))))

    (define (converting-parameter initial convert)
      (let* ((key (%parameter-key)) (default (cons key (convert initial))))
        (define parameter
          (case-lambda
            (() (parameter-value key default))
            ((value) (assign-parameter! key default (convert value)))
            ((request value bindings)
             (check-request request)
             (cons (cons key (convert value)) bindings))))
        parameter))

    (define (parameter-value key default)
      (cdr (or (binding-of key (%dynamic)) default)))

    (define (assign-parameter! key default value)
      (set-cdr! (or (binding-of key (%dynamic)) default) value))

    (define (check-request request)
      (unless (binding-request? request)
        (error "a parameter takes at most one argument, but was given" request)))

    (define (bind-port request port bindings slot suitable?)
      (check-request request)
      (if (suitable? port)
          (cons (cons slot port) bindings)
          (%expected 'parameterize "a port of the right direction" port)))

    (define (assign-port! port slot suitable?)
      (unless (suitable? port)
        (error "a current port must be a port of the right direction, but was given" port))
      (let ((own (binding-of slot (%dynamic))))
        (when own (set-cdr! own port))
        (do ((dynamic (%dynamic) (outside dynamic)))
            ((not (and dynamic (eq? (binding-of slot dynamic) own))))
          (vector-set! dynamic slot port))))

    (define current-input-port
      (case-lambda
        (() (vector-ref (%dynamic) 3))
        ((port) (assign-port! port 3 input-port?))
        ((request port bindings) (bind-port request port bindings 3 input-port?))))

    (define current-output-port
      (case-lambda
        (() (vector-ref (%dynamic) 4))
        ((port) (assign-port! port 4 output-port?))
        ((request port bindings) (bind-port request port bindings 4 output-port?))))

    (define current-error-port
      (case-lambda
        (() (vector-ref (%dynamic) 5))
        ((port) (assign-port! port 5 output-port?))
        ((request port bindings) (bind-port request port bindings 5 output-port?))))

    (define (%with-binding parameter value bindings)
      (if (%parameter? parameter)
          (parameter (binding-request) value bindings)
          (%expected 'parameterize "a parameter" parameter)))

    (define (%parameterize bindings thunk)
      (call-within (bound (%dynamic) bindings) thunk))))
