;; The operators of Felleisen, Friedman, Kohlbecker and Duba, "Reasoning with Continuations" (1986).
;;
;; `prompt` captures its own continuation and starts again on an empty stack, whose bottom frame
;; returns to whichever prompt is then the nearest. So what `C` captures is a whole stack, which can be
;; resumed under any prompt at the addresses that it had.
;;
;; The dynamic state moves with it. States are linked from the inside out, and those of one stack share
;; a *context*. To resume a stack is to make its states anew on top of the prompt's.
(define-library (thence control)
  (export C A prompt)
  (import (thence syntax) (thence primitives) (thence core dynamic) (only (thence core control) %host))
  (begin
    (define-syntax prompt (syntax-rules () ((_ expression) (call-with-prompt (lambda () expression)))))

    (define-syntax A (syntax-rules () ((_ expression) (abort (lambda () expression)))))

    (define (C receiver)
      (unless (procedure? receiver) (%expected 'C "a procedure" receiver))
      (let ((stack (%capture)) (captured (%dynamic)))
        (define (continuation . results)
          (let* ((here (%dynamic))
                 (base (base-of here))
                 (target (rebuilt captured (enter base (successor (context captured) (way-out here))) here)))
            (run-winders (winders here) (winders target))
            (%set-dynamic! target)
            (%resume stack (%apply values results))))
        (abort (lambda () (receiver continuation)))))

    (define (call-with-prompt thunk)
      (let ((stack (%capture)) (dynamic (%dynamic)))
        (define (leave result)
          (%set-dynamic! dynamic)
          (%resume stack result))
        (start (changed dynamic 7 (new-context leave)) thunk)))

    (define (abort thunk)
      (let* ((here (%dynamic)) (base (base-of here)))
        (run-winders (winders here) (winders base))
        (start (enter base (new-context (way-out here))) thunk)))

    (define (start dynamic thunk)
      (%set-dynamic! dynamic)
      (%restart (lambda () (finish (thunk)))))

    ;; Outside any prompt the result is the program's, and what would have written that was dropped.
    (define (finish result)
      (cond ((way-out (%dynamic)) => (lambda (leave) (leave result)))
            ((%host 'printing? #f #f) (%print-value result))
            (else result)))

    ;;; Contexts
    ;;
    ;; A context is #(leave relocate line age resumed?), or #f for the program's first stack. A resumed
    ;; stack holds the frames of its earlier lives, and a `call/cc` or `guard` among them must find its
    ;; frame where that now is: the optimizer may have made it a jump, which cannot do otherwise.
    ;;
    ;; A list of ancestors would grow with each step of a generator. So the first resumption goes on in
    ;; the same line, one age later, and only another forks: its line is (age-at-the-fork . old-line).

    (define (way-out dynamic) (and (context dynamic) (vector-ref (context dynamic) 0)))
    (define (line context) (if context (vector-ref context 2) '()))
    (define (age context) (if context (vector-ref context 3) 0))

    (define (new-context leave) (vector leave relocate (cons 0 #f) 0 #f))

    (define (successor old leave)
      (let ((forks? (or (not old) (vector-ref old 4))))
        (when old (vector-set! old 4 #t))
        (vector leave relocate (if forks? (cons (age old) (line old)) (line old)) (+ (age old) 1) #f)))

    (define (descends? young old)
      (let climb ((branch (line young)) (reached (age young)))
        (cond ((eq? branch (line old)) (>= reached (age old)))
              ((pair? branch) (climb (cdr branch) (car branch)))
              (else #f))))

    ;; The state for a jump to `target`: made anew in the innermost stack that has its frame, if any has.
    (define (relocate here target)
      (let search ((dynamic here))
        (cond ((or (not dynamic) (eq? (context dynamic) (context target))) target)
              ((descends? (context dynamic) (context target)) (rebuilt target (base-of dynamic) here))
              (else (search (outside (base-of dynamic)))))))

    ;;; Moving dynamic states

    (define (base? dynamic)
      (not (and (outside dynamic) (eq? (context (outside dynamic)) (context dynamic)))))

    ;; The state at the bottom of the stack.
    (define (base-of dynamic)
      (if (base? dynamic) dynamic (base-of (outside dynamic))))

    ;; The state at the bottom of a stack that takes the place of the one at `base`.
    (define (enter base context)
      (changed (or (outside base) base) 7 context))

    ;; `target`, made on top of `base`. The winders that it shares with `here` are kept, so that they do not run.
    (define (rebuilt target base here)
      (let remake ((states (states-down-from target)) (new base) (shared (winders-above base here)))
        (cond ((null? states) new)
              ((eq? (winders (car states)) (winders (outside (car states))))
               (remake (cdr states) (rebound (car states) new) shared))
              ((and (pair? shared) (eq? (thunks (car shared)) (thunks (winders (car states)))))
               (remake (cdr states) (changed new 0 (car shared)) (cdr shared)))
              (else (remake (cdr states) (wound new (thunks (winders (car states)))) '())))))

    ;; This list and the next start with the outermost.
    (define (states-down-from dynamic)
      (do ((dynamic dynamic (outside dynamic)) (states '() (cons dynamic states)))
          ((base? dynamic) states)))

    (define (winders-above base dynamic)
      (do ((winder (winders dynamic) (winders (around winder))) (above '() (cons winder above)))
          ((<= (depth winder) (depth (winders base))) above)))

    ;; Does to `new` what `state` did to the handlers, parameters and ports outside it.
    (define (rebound state new)
      (let* ((old (outside state))
             (copy (changed new 2 (let prefix ((bindings (parameters state)))
                                    (if (eq? bindings (parameters old))
                                        (parameters new)
                                        (cons (car bindings) (prefix (cdr bindings)))))))
             (own (handlers state)))
        (vector-set! copy 1 (cond ((eq? own (handlers old)) (handlers new))
                                  ((and (pair? own) (eq? (cdr own) (handlers old))) (cons (car own) (handlers new)))
                                  ((pair? (handlers new)) (cdr (handlers new)))
                                  (else '())))
        (do ((port 3 (+ port 1))) ((= port 6) copy)
          (unless (eq? (vector-ref state port) (vector-ref old port))
            (vector-set! copy port (vector-ref state port))))))))
