(define-library (support)
  (import (scheme base) (srfi 64))
  (export examples blames all complaint)
  (begin
    ;; Each expression, then `=>` and the datum that it must be `equal?` to.
    (define-syntax examples
      (syntax-rules (=>)
        ((_) #t)
        ((_ expression => expected . more) (begin (test-equal 'expected expression) (examples . more)))))

    ;; The values of an expression, as a list.
    (define-syntax all
      (syntax-rules () ((_ expression) (call-with-values (lambda () expression) list))))

    ;; Each call must fail with a message that starts with its operator's name.
    (define-syntax blames
      (syntax-rules ()
        ((_ (operator operand ...) ...)
         (begin (test-equal 'operator (culprit (lambda () (operator operand ...)))) ...))))

    ;; The message and the irritants of the error that an expression raises.
    (define-syntax complaint
      (syntax-rules ()
        ((_ expression)
         (guard (raised ((error-object? raised) (cons (error-object-message raised) (error-object-irritants raised))))
           (list 'returned expression)))))

    (define (culprit thunk)
      (guard (raised ((error-object? raised)
                      (let loop ((chars (string->list (error-object-message raised))) (name '()))
                        (if (or (null? chars) (eqv? (car chars) #\:))
                            (string->symbol (list->string (reverse name)))
                            (loop (cdr chars) (cons (car chars) name))))))
        (list 'returned (thunk))))))
