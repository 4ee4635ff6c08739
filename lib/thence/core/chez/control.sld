;;; Chez Scheme's further forms, and its ways to report and to trace.
(define-library (thence core chez control)
  (import (thence syntax) (thence primitives) (thence core checks) (thence core control) (thence core eval)
          (only (thence core format) formatter) (thence core lists) (rnrs conditions))
  (export format printf fprintf fresh-line fluid-let rec record-case (rename cond exclusive-cond) (rename call/cc call/1cc) define-values
          make-parameter parameterize include errorf assertion-violationf warning warningf display-condition
          (rename make-parameter make-thread-parameter) (rename begin pariah) (rename uninterrupted critical-section)
          (rename uninterrupted with-interrupts-disabled) assert-unreachable abort trace untrace
          trace-lambda trace-let trace-define eval (rename eval interpret) load interaction-environment
          scheme-environment top-level-bound? top-level-value set-top-level-value! define-top-level-value)
  (begin
    (define-syntax fluid-let
      (syntax-rules () ((_ bindings body more ...) (with-swaps () bindings body more ...))))

    (define-syntax with-swaps
      (syntax-rules ()
        ((_ (done ...) ((name value) binding ...) . body) (with-swaps (done ... (name value other)) (binding ...) . body))
        ((_ ((name value other) ...) () . body)
         (let ((other value) ...)
           (define (swap!) (let ((own name)) (set! name other) (set! other own)) ... #t)
           (dynamic-wind swap! (lambda () . body) swap!)))))

    (define-syntax rec
      (syntax-rules ()
        ((_ (name . parameters) . body) (letrec ((name (lambda parameters . body))) name))
        ((_ name value) (letrec ((name value)) name))))

    (define-syntax record-case
      (syntax-rules (else)
        ((_ (operator . operands) . clauses) (let ((items (operator . operands))) (record-case items . clauses)))
        ((_ items) (if #f #f))
        ((_ items (else . body)) (let () . body))
        ((_ items ((key ...) parameters . body) . clauses)
         (if (memv (car items) '(key ...)) (apply (lambda parameters . body) (cdr items)) (record-case items . clauses)))
        ((_ items (key . rest) . clauses) (record-case items ((key) . rest) . clauses))))

    ;; No timer and no other thread can interrupt a program.
    (define-syntax uninterrupted (syntax-rules () ((_ . body) (let () . body))))

    (define abort (optional abort () ((status 255)) (emergency-exit status)))

    (define (assert-unreachable) (%fail 'assert-unreachable "this was reached"))

    ;;; Formatting and errors

    (define (formatted who template items port)
      (expect-string who template)
      (%format who template items #t port))

    (define format (formatter formatted))
    (define (printf template . items) (write-string (formatted 'printf template items (current-output-port))))
    (define (fprintf port template . items) (write-string (formatted 'fprintf template items port) port))
    (define fresh-line (optional fresh-line () ((port (current-output-port))) (fprintf port "~&")))

    (define (errorf who template . items) (r6rs:error who (formatted 'errorf template items #f)))

    (define (assertion-violationf who template . items)
      (assertion-violation who (formatted 'assertion-violationf template items #f)))

    ;; With no handler to take it, a warning is shown and the program goes on.
    (define (warning who message . irritants)
      (let ((whole (condition (make-warning) (if who (make-who-condition who) (condition))
                              (make-message-condition message) (make-irritants-condition irritants))))
        (if (null? (vector-ref (%dynamic) 1))
            (begin (display-condition whole (current-error-port)) (newline (current-error-port)))
            (raise-continuable whole))))

    (define (warningf who template . items) (warning who (formatted 'warningf template items #f)))

    (define display-condition
      (optional display-condition (raised) ((port (current-output-port)))
        (let ((who (and (who-condition? raised) (condition-who raised)))
              (irritants (if (irritants-condition? raised) (condition-irritants raised) '())))
          (display (if (warning? raised) "Warning" "Exception") port)
          (cond ((not (condition? raised)) (fprintf port " occurred with non-condition value ~s" raised))
                ((message-condition? raised)
                 (fprintf port "~@[ in ~a~]: ~a" who (condition-message raised))
                 (cond ((syntax-violation? raised)
                        (fprintf port "~@[ ~s in~] ~s" (syntax-violation-subform raised) (syntax-violation-form raised)))
                       ((null? irritants))
                       ((null? (cdr irritants)) (fprintf port " with irritant ~s" (car irritants)))
                       (else (fprintf port " with irritants ~s" irritants))))
                (else (fprintf port " occurred with condition components:~{ ~s~}" (simple-conditions raised)))))))

    ;;; Tracing

    (define trace-depth (make-parameter 0))

    (define (traced name procedure)
      (lambda arguments
        (define (show items)
          (do ((column 0 (+ column 1))) ((> column (trace-depth))) (write-char (if (even? column) #\| #\space)))
          (printf "~{~s~^ ~}~%" items))
        (show (list (cons name arguments)))
        (let-values ((results (parameterize ((trace-depth (+ (trace-depth) 1))) (apply procedure arguments))))
          (show results)
          (apply values results))))

    ;; Pairs of each procedure that `trace` has made and its original.
    (define originals '())

    (define (original procedure) (cond ((assq procedure originals) => cdr) (else procedure)))

    (define (newly-traced name procedure)
      (expect-procedure 'trace procedure)
      (let ((made (traced name (original procedure))))
        (set! originals (cons (cons made (original procedure)) originals))
        made))

    (define-syntax trace (syntax-rules () ((_ name ...) (begin (set! name (newly-traced 'name name)) ... '(name ...)))))
    (define-syntax untrace (syntax-rules () ((_ name ...) (begin (set! name (original name)) ... '(name ...)))))

    (define-syntax trace-lambda
      (syntax-rules () ((_ name parameters . body) (traced 'name (lambda parameters . body)))))

    (define-syntax trace-let
      (syntax-rules ()
        ((_ name ((variable value) ...) . body)
         ((letrec ((name (trace-lambda name (variable ...) . body))) name) value ...))))

    (define-syntax trace-define
      (syntax-rules ()
        ((_ (name . parameters) . body) (define name (trace-lambda name parameters . body)))
        ((_ name value) (define name (traced 'name value)))))

    ;;; The top level

    (define (scheme-environment) (environment '(chezscheme)))

    (define top-level-value
      (optional top-level-value (name) ((place (interaction-environment)))
        (expect 'top-level-value symbol? "a symbol" name)
        (eval name place)))

    (define top-level-bound?
      (optional top-level-bound? (name) ((place (interaction-environment)))
        (expect 'top-level-bound? symbol? "a symbol" name)
        (guard (raised ((or (undefined-violation? raised) (syntax-violation? raised)) #f)) (eval name place) #t)))

    (define define-top-level-value
      (optional define-top-level-value (name value) ((place (interaction-environment)))
        (expect 'define-top-level-value symbol? "a symbol" name)
        (eval (list 'define name (list 'quote value)) place)))

    (define set-top-level-value!
      (optional set-top-level-value! (name value) ((place (interaction-environment)))
        (define-top-level-value name value place)))))
