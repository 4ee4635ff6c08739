;;; What a file without `import` sees beside R7RS: the names that textbooks and other Schemes take
;;; for granted.
(define-library (thence script)
  (import (thence syntax) (thence primitives) (thence core checks) (thence core control)
          (thence core sorting) (srfi 27))
  (reexport (srfi 1) (srfi 8) (srfi 26) (srfi 69) (srfi 151) (only (srfi 132) list-sort)
            (only (thence core format) format printf) (thence core pretty) (thence core sicp) (thence match)
            (only (srfi 13) string-contains string-index string-join string-prefix? string-suffix? string-trim
                  string-trim-both string-trim-right)
            (only (srfi 130) string-split) (only (thence process) system current-directory)
            (except (thence core syntax) make-compile-time-value syntax-place))
  (export sort random add1 sub1 void assert time true false nil runtime)
  (begin
    (define (sort a b)
      (either-order 'sort "a list or a vector" (a b) (less? items)
        (let ((sorted (sorted-vector less? (fresh-vector items))))
          (if (vector? items) sorted (vector->list sorted)))))

    (define (fresh-vector items)
      (cond ((list? items) (list->vector items))
            ((vector? items) (vector-copy items))
            (else (%expected 'sort "a list or a vector" items))))

    (define random
      (case-lambda
        (() (random-real))
        ((limit)
         (cond ((and (exact-integer? limit) (positive? limit)) (random-integer limit))
               ((and (real? limit) (inexact? limit) (< 0 limit +inf.0)) (* limit (random-real)))
               (else (%expected 'random "a positive integer or flonum" limit))))))

    (define (add1 n)
      (expect 'add1 number? "a number" n)
      (+ n 1))

    (define (sub1 n)
      (expect 'sub1 number? "a number" n)
      (- n 1))

    (define (void . ignored) (if #f #f))

    (define-syntax assert
      (syntax-rules ()
        ((_ test message ...) (or test (error "assert: this does not hold:" 'test message ...)))))

    (define-syntax time
      (syntax-rules () ((_ expression) (timed 'expression (lambda () expression)))))

    (define (timed form thunk)
      (let ((start (runtime)))
        (call-with-values thunk
          (lambda results
            (let ((microseconds (- (runtime) start)) (port (current-error-port)))
              (write (list 'time form) port)
              (write-string (string-append ": " (number->string (/ microseconds 1000.)) " ms\n") port)
              (apply values results))))))

    (define true #t)
    (define false #f)
    (define nil '())

    (define (runtime) (quotient (* (current-jiffy) 1000000) (jiffies-per-second)))))
