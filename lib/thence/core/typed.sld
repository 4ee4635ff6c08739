;;; How the `fx` and `fl` procedures are made: each tests its operands and uses the generic primitive.
;;;
;;; The optimizer inlines them, learns the types from the tests, and drops the tests that it can decide.
;;; So they need no rule of their own in any pass. All the failures of one share a single exit.
(define-library (thence core typed)
  (import (thence syntax) (thence primitives))
  (export test-fixnums on-fixnums on-flonums comparison folding inverse)
  (begin
    (define-syntax test-fixnums
      (syntax-rules ()
        ((_ who (operand ...) result)
         (if (and (%fixnum? operand) ...) result (%not-fixnums who operand ...)))))

    ;; The result must be a fixnum too.
    (define-syntax on-fixnums
      (syntax-rules ()
        ((_ who (operand ...) expression)
         (let ((fail (lambda () (%not-fixnums who operand ...))))
           (if (and (%fixnum? operand) ...)
               (let ((result expression)) (if (%fixnum? result) result (fail)))
               (fail))))))

    (define-syntax on-flonums
      (syntax-rules ()
        ((_ who (operand ...) result)
         (if (and (%flonum? operand) ...) result (%not-flonums who operand ...)))))

    ;; Every operand is checked, even after the answer is known.
    (define-syntax comparison
      (syntax-rules ()
        ((_ on who compare)
         (case-lambda
           ((a b) (on who (a b) (compare a b)))
           ((a b c) (on who (a b c) (and (compare a b) (compare b c))))
           ((a . more)
            (let loop ((a a) (more more) (holds? #t))
              (if (null? more)
                  (on who (a) holds?)
                  (let ((b (car more))) (loop b (cdr more) (and (on who (a b) (compare a b)) holds?))))))))))

    (define-syntax from-the-left
      (syntax-rules ()
        ((_ on who operate clause ...)
         (case-lambda
           ((a b) (on who (a b) (operate a b)))
           ((a b c) (let ((a (on who (a b) (operate a b)))) (on who (a c) (operate a c))))
           ((a b c d)
            (let* ((a (on who (a b) (operate a b))) (a (on who (a c) (operate a c)))) (on who (a d) (operate a d))))
           clause ...
           ((a . more)
            (do ((more more (cdr more)) (a a (let ((b (car more))) (on who (a b) (operate a b)))))
                ((null? more) (on who (a) a))))))))

    (define-syntax folding
      (syntax-rules ()
        ((_ on who operate) (from-the-left on who operate))
        ((_ on who operate identity) (from-the-left on who operate (() identity)))))

    (define-syntax inverse
      (syntax-rules ()
        ((_ on who operate (a) alone) (from-the-left on who operate ((a) (on who (a) alone))))))))
