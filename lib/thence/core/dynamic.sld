;; The dynamic state: all that a continuation must restore beside its stack.
;;
;; It is one vector, which is replaced to make a binding, so a continuation saves it with one load and
;; most jumps restore it with one comparison. Its slots are those of the runtime's `Dynamic`: winders,
;; handlers, parameters, the current input, output and error ports, the state that it was made from,
;; and the context that `(thence control)` keeps.
(define-library (thence core dynamic)
  (export winders handlers parameters outside context changed binding-of call-within
          wound depth thunks around run-winders %rewind)
  (import (thence syntax) (thence primitives))
  (begin
    (define-syntax winders (syntax-rules () ((_ dynamic) (vector-ref dynamic 0))))
    (define-syntax handlers (syntax-rules () ((_ dynamic) (vector-ref dynamic 1))))
    (define-syntax parameters (syntax-rules () ((_ dynamic) (vector-ref dynamic 2))))
    (define-syntax outside (syntax-rules () ((_ dynamic) (vector-ref dynamic 6))))
    (define-syntax context (syntax-rules () ((_ dynamic) (vector-ref dynamic 7))))

    (define (changed dynamic slot value)
      (let ((copy (vector (winders dynamic) (handlers dynamic) (parameters dynamic) (vector-ref dynamic 3)
                          (vector-ref dynamic 4) (vector-ref dynamic 5) dynamic (context dynamic))))
        (vector-set! copy slot value)
        copy))

    ;; The innermost pair for this key among the parameters, or #f.
    (define (binding-of key dynamic)
      (let search ((bindings (parameters dynamic)))
        (and (pair? bindings) (if (eq? (caar bindings) key) (car bindings) (search (cdr bindings))))))

    ;; The frame does not keep the state to go back to, because it may have been moved to another prompt.
    (define (call-within inside thunk)
      (%set-dynamic! inside)
      (let ((result (thunk)))
        (%set-dynamic! (outside (%dynamic)))
        result))

    ;; A winder has the pair of its before and after thunks, the state around it, and its depth.
    (define-syntax thunks (syntax-rules () ((_ winder) (vector-ref winder 0))))
    (define-syntax around (syntax-rules () ((_ winder) (vector-ref winder 1))))
    (define (depth winder) (if (null? winder) 0 (vector-ref winder 2)))

    (define (wound dynamic before-and-after)
      (changed dynamic 0 (vector before-and-after dynamic (+ (depth (winders dynamic)) 1))))

    (define (run-winders from to)
      (cond ((eq? from to) #t)
            ((< (depth from) (depth to))
             (run-winders from (winders (around to)))
             (%set-dynamic! (around to))
             ((car (thunks to))))
            (else
             (%set-dynamic! (around from))
             ((cdr (thunks from)))
             (run-winders (winders (around from)) to))))

    ;; Makes `target` the dynamic state, leaving and entering winders on the way. The second slot of a
    ;; context finds where a target now lies, so a program without prompts compiles none of that.
    (define (%rewind target)
      (let ((here (%dynamic)))
        (unless (eq? here target)
          (let ((target (if (context here) ((vector-ref (context here) 1) here target) target)))
            (run-winders (winders here) (winders target))
            (%set-dynamic! target)))))))
