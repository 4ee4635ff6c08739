;;; Coroutines: `reset` and `shift` for one coroutine alone, so that other prompts and coroutines are passed over.
;;; Where the optimizer sees that none lies in between, it converts them as it does those, and nothing is captured.
(define-library (thence core coroutines)
  (import (thence syntax) (thence primitives) (thence core control) (thence core dynamic))
  (export coroutine start-coroutine suspend-coroutine resume-in)
  (begin
    ;; It holds the continuation of the call that is running it.
    (define-record-type <coroutine> (coroutine-called-by caller) coroutine? (caller caller set-caller!))

    (define (coroutine) (coroutine-called-by #f))

    (define-syntax calling
      (syntax-rules ()
        ((_ self expression)
         (let* ((outer (caller self))
                (result (call/cc (lambda (return) (set-caller! self return) expression))))
           (set-caller! self outer)
           result))))

    (define (leave self result)
      (unless (caller self) (error "a coroutine cannot yield while it is not running"))
      ((caller self) result))

    (define (start-coroutine self thunk)
      (calling self (leave self (thunk))))

    (define (suspend-coroutine self receiver)
      (call/cc (lambda (rest) (leave self (receiver (lambda (value) (calling self (rest value))))))))

    (define (resume-in state resume)
      (let ((here (%dynamic)))
        (%rewind state)
        (let ((result (resume #f)))
          (%rewind here)
          result)))))
