;; The dynamic state: all that a continuation must restore beside its stack.
;;
;; It is one vector, which is replaced to make a binding, so a continuation saves it with one load and
;; most jumps restore it with one comparison. Its slots are those of the runtime's `Dynamic`: winders,
;; handlers, parameters, the current input, output and error ports, the state that it was made from,
;; the context that `(thence control)` keeps, and the change that made it, with which it can be made again.
(define-library (thence core dynamic)
  (export winders handlers parameters outside context change changed call-within
          binding-of bound handler around guard? installed handling
          wound depth thunks run-winders wind-to %rewind watch!)
  (import (thence syntax) (thence primitives))
  (begin
    (define-syntax winders (syntax-rules () ((_ dynamic) (vector-ref dynamic 0))))
    (define-syntax handlers (syntax-rules () ((_ dynamic) (vector-ref dynamic 1))))
    (define-syntax parameters (syntax-rules () ((_ dynamic) (vector-ref dynamic 2))))
    (define-syntax outside (syntax-rules () ((_ dynamic) (vector-ref dynamic 6))))
    (define-syntax context (syntax-rules () ((_ dynamic) (vector-ref dynamic 7))))
    (define-syntax change (syntax-rules () ((_ dynamic) (vector-ref dynamic 8))))

    (define (changed dynamic slot value change)
      (let ((copy (vector (winders dynamic) (handlers dynamic) (parameters dynamic) (vector-ref dynamic 3)
                          (vector-ref dynamic 4) (vector-ref dynamic 5) dynamic (context dynamic) change)))
        (vector-set! copy slot value)
        copy))

    ;; The frame does not keep the state to go back to, because it may have been moved to another prompt.
    (define (call-within inside thunk)
      (%set-dynamic! inside)
      (let ((result (thunk)))
        (%set-dynamic! (outside (%dynamic)))
        result))

    ;;; Parameters
    ;;
    ;; A binding is a pair of a fixnum key and a value. Those in force are a digital search tree, whose
    ;; nodes are (binding even . odd) or (). Its height is the logarithm of the number of keys, however
    ;; often each is bound. The key of a current port is its slot, which holds the port as well.

    (define (binding-of key dynamic)
      (let search ((node (parameters dynamic)) (path key))
        (cond ((not (pair? node)) #f)
              ((eq? (caar node) key) (car node))
              (else (search (if (even? path) (cadr node) (cddr node)) (arithmetic-shift path -1))))))

    (define (inserted binding node path)
      (cond ((not (pair? node)) (cons binding '(() . ())))
            ((eq? (caar node) (car binding)) (cons binding (cdr node)))
            (else (let ((even (cadr node)) (odd (cddr node)) (rest (arithmetic-shift path -1)))
                    (cons (car node)
                          (if (even? path)
                              (cons (inserted binding even rest) odd)
                              (cons even (inserted binding odd rest))))))))

    ;; The first of the bindings for a key is the one that holds.
    (define (bound dynamic bindings)
      (let ((new (changed dynamic 2 (parameters dynamic) bindings)))
        (let bind ((bindings bindings))
          (when (pair? bindings)
            (bind (cdr bindings))
            (let ((key (caar bindings)))
              (vector-set! new 2 (inserted (car bindings) (parameters new) key))
              (when (<= 3 key 5) (vector-set! new key (cdar bindings))))))
        new))

    ;;; Handlers and winders
    ;;
    ;; Each is () for none, or a vector whose second slot is the state around it, which has the next.

    (define-syntax around (syntax-rules () ((_ entry) (vector-ref entry 1))))

    (define-syntax handler (syntax-rules () ((_ entry) (vector-ref entry 0))))
    (define-syntax guard? (syntax-rules () ((_ entry) (vector-ref entry 2))))

    (define (installed dynamic procedure is-guard)
      (changed dynamic 1 (vector procedure dynamic is-guard) #f))

    ;; The state in which `entry` runs, which is so many handlers out from a raise in `dynamic`.
    (define (handling dynamic entry count)
      (changed dynamic 1 (handlers (around entry)) count))

    ;; A winder has the pair of its before and after thunks, and its depth.
    (define-syntax thunks (syntax-rules () ((_ winder) (vector-ref winder 0))))
    (define (depth winder) (if (null? winder) 0 (vector-ref winder 2)))

    (define (wound dynamic before-and-after)
      (changed dynamic 0 (vector before-and-after dynamic (+ (depth (winders dynamic)) 1)) #f))

    (define (run-winders from to)
      (let leave ((from from) (to to) (entered '()))
        (cond ((eq? from to)
               (do ((entered entered (cdr entered))) ((null? entered))
                 (%set-dynamic! (around (car entered)))
                 ((car (thunks (car entered))))))
              ((< (depth from) (depth to)) (leave from (winders (around to)) (cons to entered)))
              (else
               (%set-dynamic! (around from))
               ((cdr (thunks from)))
               (leave (winders (around from)) to entered)))))

    ;; Makes `target` the dynamic state, leaving and entering winders on the way.
    (define (wind-to target)
      (unless (eq? (winders (%dynamic)) (winders target))
        (run-winders (winders (%dynamic)) (winders target)))
      (%set-dynamic! target))

    ;;; Contexts
    ;;
    ;; These two are all that a program without prompts compiles of them.

    ;; As `wind-to`, for a state whose frames may since have been moved to another prompt.
    (define (%rewind target)
      (let ((here (%dynamic)))
        (unless (eq? here target)
          (wind-to (if (context here) ((vector-ref (context here) 1) here target) target)))))

    ;; Says that `%rewind` may be given this state.
    (define (watch! dynamic)
      (when (context dynamic) (vector-set! (vector-ref (context dynamic) 2) 0 #t)))))
