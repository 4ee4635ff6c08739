;; The operators of Felleisen, Friedman, Kohlbecker and Duba, "Reasoning with Continuations" (1986), and
;; those of Danvy and Filinski, "Abstracting Control" (1990).
;;
;; `prompt` captures its own continuation and starts again on an empty stack, whose bottom frame
;; returns to whichever prompt is then the nearest. So what `C` captures is a whole stack, which can be
;; resumed under any prompt at the addresses that it had.
;;
;; The dynamic state moves with it. States are linked from the inside out, and those of one stack share
;; a *context*, which leads to the prompt's continuation. A captured stack must not keep that alive, so
;; it takes along only the *steps* that made its states, and to resume it is to take them again.
(define-library (thence control)
  (export C A prompt shift reset)
  (import (thence syntax) (thence primitives) (thence core dynamic))
  (begin
    (define-syntax prompt
      (syntax-rules () ((_ form more ...) (call-with-prompt (lambda () form more ...)))))

    (define-syntax reset
      (syntax-rules () ((_ form more ...) (call-with-prompt (lambda () form more ...)))))

    (define-syntax A (syntax-rules () ((_ expression) (abort-to-prompt (lambda () expression)))))

    (define-syntax shift
      (syntax-rules () ((_ k form more ...) (call-with-shift (lambda (k) form more ...)))))

    (define (C receiver)
      (unless (procedure? receiver) (%expected 'C "a procedure" receiver))
      (let ((stack (%capture)) (steps (steps-to (%dynamic))) (life (life-of (%dynamic))))
        (define (continuation . results)
          (resume stack steps life (way-out (%dynamic)) (prompts-state (%dynamic)) results))
        (abort-to-prompt (lambda () (receiver continuation)))))

    ;; `C`, with a prompt around each call of the continuation.
    (define (call-with-shift receiver)
      (let ((stack (%capture)) (steps (steps-to (%dynamic))) (life (life-of (%dynamic))))
        (define (continuation . results)
          (let ((caller (%capture)) (here (%dynamic)))
            (if (is-at-prompt? caller here)
                (resume stack steps life (way-out here) (prompts-state here) results)
                (resume stack steps life (way-back caller here) here results))))
        (abort-to-prompt (lambda () (receiver continuation)))))

    (define (call-with-prompt thunk)
      (let ((caller (%capture)) (here (%dynamic)))
        (if (is-at-prompt? caller here)
            (start (way-out here) (prompts-state here) thunk)
            (start (way-back caller here) here thunk))))

    (define (way-back stack dynamic)
      (define (leave result)
        (%set-dynamic! dynamic)
        (%resume stack result))
      leave)

    (define (abort-to-prompt thunk)
      (let* ((here (%dynamic)) (outer (prompts-state here)))
        (run-winders (winders here) (winders outer))
        (start (way-out here) outer thunk)))

    (define (start leave outer thunk)
      (let ((life (make-life (make-line 0 #f) 0 #f)))
        (%set-dynamic! (entered outer leave life))
        (%restart (lambda () (finish (call-on-floor life thunk))))))

    (define (call-on-floor life thunk)
      (vector-set! life 3 (%capture))
      (thunk))

    ;; Outside any prompt the result is the program's, and what would have written that was dropped.
    (define (finish result)
      (cond ((way-out (%dynamic)) => (lambda (leave) (leave result)))
            ((%prints-values?) (%print-value result))
            (else result)))

    (define (resume stack steps life leave outer results)
      (wind-to (retraced steps (entered outer leave (successor life)) (%dynamic)))
      (%resume stack (if (and (pair? results) (null? (cdr results))) (car results) (%apply values results))))

    ;;; Contexts
    ;;
    ;; A context is #(leave relocate line life outer), or #f for the program's first stack. `leave` returns
    ;; from the prompt, and is #f if there is none. `outer` is the state around the prompt.

    (define (entered outer leave life)
      (changed outer 7 (vector leave relocate (line life) life outer) #f))

    (define (way-out dynamic) (and (context dynamic) (vector-ref (context dynamic) 0)))
    (define (life-of dynamic) (and (context dynamic) (vector-ref (context dynamic) 3)))

    (define (prompts-state dynamic)
      (cond ((context dynamic) (vector-ref (context dynamic) 4))
            ((outside dynamic) => prompts-state)
            (else dynamic)))

    ;; Whether a prompt with this continuation is in tail position of another, whose place it can take.
    ;; It cannot where a jump may yet look for the other's stack.
    (define (is-at-prompt? stack dynamic)
      (let ((life (life-of dynamic)))
        (and (way-out dynamic)
             (eq? stack (floor-of life))
             (or (eq? (age life) 0) (not (or (watched? (line life)) (parent (line life))))))))

    ;;; Lives
    ;;
    ;; A stack has a new *life* each time it is resumed. It holds the frames of its earlier lives, and a
    ;; `call/cc` among them must find its frame where that now is: the optimizer may have made it a jump,
    ;; which cannot do otherwise. The first life of the program's first stack is #f, and its line is ().
    ;;
    ;; A list of ancestors would grow with each step of a generator. So the first resumption goes on in
    ;; the same *line*, one age later, and only another forks. A fork remembers the line that it left only
    ;; if that is *watched*, which is to say that `call/cc` was called in it.

    ;; The floor is the continuation of the stack's first call.
    (define (make-life line age floor) (vector line age #f floor))
    (define (line life) (if life (vector-ref life 0) '()))
    (define (age life) (if life (vector-ref life 1) 0))
    (define (may-have-successor? life) (or (not life) (vector-ref life 2)))
    (define (floor-of life) (and life (vector-ref life 3)))

    (define (make-line age-at-fork parent) (vector #f age-at-fork parent))
    (define (watched? line) (or (null? line) (vector-ref line 0)))
    (define (age-at-fork line) (vector-ref line 1))
    (define (parent line) (vector-ref line 2))

    (define (successor old)
      (let ((forks? (may-have-successor? old)) (own (line old)))
        (when old (vector-set! old 2 #t))
        (make-life (cond ((not forks?) own)
                         ((watched? own) (make-line (age old) own))
                         (else (make-line (age-at-fork own) (parent own))))
                   (+ (age old) 1)
                   (floor-of old))))

    (define (descends? young old)
      (let climb ((branch (line young)) (reached (age young)))
        (cond ((eq? branch (line old)) (>= reached (age old)))
              ((vector? branch) (climb (parent branch) (age-at-fork branch)))
              (else #f))))

    ;; The state for a jump to `target`: made anew in the innermost stack that has its frame, if any has.
    (define (relocate here target)
      (let search ((dynamic (and (may-have-successor? (life-of target)) here)))
        (cond ((not (and dynamic (context dynamic))) target)
              ((eq? (context dynamic) (context target)) target)
              ((descends? (life-of dynamic) (life-of target))
               (retraced (steps-to target) (changed (prompts-state dynamic) 7 (context dynamic) #f) here))
              (else (search (prompts-state dynamic))))))

    ;;; Steps
    ;;
    ;; A step is the pair of a winder's thunks, or a procedure from one state to the next.

    ;; From the bottom of the stack.
    (define (steps-to dynamic)
      (do ((dynamic dynamic (outside dynamic)) (steps '() (cons (step-to dynamic) steps)))
          ((not (and (outside dynamic) (eq? (context (outside dynamic)) (context dynamic)))) steps)))

    (define (step-to state)
      (let ((old (outside state)) (what (change state)))
        (cond (what (if (number? what) (lambda (new) (unhandled new what)) (lambda (new) (bound new what))))
              ((eq? (handlers state) (handlers old)) (thunks (winders state)))
              (else (let ((procedure (handler (handlers state))) (is-guard (guard? (handlers state))))
                      (lambda (new) (installed new procedure is-guard)))))))

    (define (unhandled dynamic count)
      (do ((entry (handlers dynamic) (handlers (around entry))) (left count (- left 1)))
          ((or (null? entry) (= left 0)) (changed dynamic 1 entry count))))

    ;; The state that the steps lead to from `base`. Winders that it shares with `here` are kept, so that
    ;; they do not run.
    (define (retraced steps base here)
      (let retrace ((steps steps) (new base) (shared (if (null? steps) '() (winders-above base here))))
        (cond ((null? steps) new)
              ((procedure? (car steps)) (retrace (cdr steps) ((car steps) new) shared))
              ((and (pair? shared) (eq? (thunks (car shared)) (car steps)))
               (retrace (cdr steps) (changed new 0 (car shared) #f) (cdr shared)))
              (else (retrace (cdr steps) (wound new (car steps)) '())))))

    ;; From the outermost.
    (define (winders-above base dynamic)
      (do ((winder (winders dynamic) (winders (around winder))) (above '() (cons winder above)))
          ((<= (depth winder) (depth (winders base))) above)))))
