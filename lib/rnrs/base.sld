;;; The base of R6RS. It defines only what R7RS lacks or means otherwise.
(define-library (rnrs base)
  (import (thence syntax) (thence primitives) (thence core checks) (thence core control)
          (only (thence core lists) list-ref list-tail) (thence core division) (thence core even-lists)
          (only (thence core syntax) identifier-syntax) (prefix (thence core sequences) shortest-)
          (prefix (only (thence primitives) expt log number->string) primitive-))
  (export * + - ... / < <= = => > >= _ abs acos and angle append apply asin assert assertion-violation atan
          begin boolean=? boolean? caaaar caaadr caaar caadar caaddr caadr caar cadaar cadadr cadar caddar
          cadddr caddr cadr call-with-current-continuation call-with-values call/cc car case cdaaar cdaadr
          cdaar cdadar cdaddr cdadr cdar cddaar cddadr cddar cdddar cddddr cdddr cddr cdr ceiling
          char->integer char<=? char<? char=? char>=? char>? char? complex? cond cons cos define define-syntax
          denominator div div-and-mod div0 div0-and-mod0 dynamic-wind else eq? equal? eqv?
          (rename r6rs:error error) even? exact exact-integer-sqrt exact? exp expt finite? floor for-each gcd
          identifier-syntax if imag-part inexact inexact? infinite? integer->char integer-valued? integer?
          lambda lcm length let let* let*-values (rename %splicing-let-syntax let-syntax) let-values letrec
          letrec* (rename %splicing-letrec-syntax letrec-syntax) list list->string list->vector list-ref
          list-tail list? log magnitude make-polar make-rectangular make-string make-vector map max min mod
          mod0 nan? negative? not null? number->string number? numerator odd? or pair? positive? procedure?
          quasiquote quote rational-valued? rational? rationalize real-part real-valued? real? reverse round
          set! sin sqrt string string->list string->number string->symbol string-append string-copy
          string-for-each string-length string-ref string<=? string<? string=? string>=? string>? string?
          substring symbol->string symbol=? symbol? syntax-rules tan truncate unquote unquote-splicing values
          vector vector->list vector-fill! vector-for-each vector-length vector-map vector-ref vector-set!
          vector? zero?)
  (begin
    (define-syntax assert
      (syntax-rules () ((_ test) (or test (assertion-violation 'assert "this does not hold:" 'test)))))

    (define map
      (traversal 'map () () (call next last?) (let ((result (call () ()))) (cons result (next))) '()))

    (define for-each
      (traversal 'for-each () () (call next last?)
        (if (last?) (call () ()) (begin (call () ()) (next)))
        (if #f #f)))

    (define-syntax of-one-length
      (syntax-rules ()
        ((_ who size traverse)
         (case-lambda
           ((f a) (size who a) (traverse f a))
           ((f a b) (unless (= (size who a) (size who b)) (uneven who)) (traverse f a b))
           ((f a . more)
            (for-each (lambda (b) (unless (= (size who a) (size who b)) (uneven who))) more)
            (apply traverse f a more))))))

    (define vector-map (of-one-length 'vector-map vector-size shortest-vector-map))
    (define vector-for-each (of-one-length 'vector-for-each vector-size shortest-vector-for-each))
    (define string-for-each (of-one-length 'string-for-each string-size shortest-string-for-each))

    (define (real-valued? value) (and (number? value) (zero? (imag-part value))))
    (define (rational-valued? value) (and (real-valued? value) (rational? (real-part value))))
    (define (integer-valued? value) (and (real-valued? value) (integer? (real-part value))))

    (define log
      (case-lambda
        ((z) (if (eq? z 0) (%expected 'log "a number other than exact zero" z) (primitive-log z)))
        ((z base) (if (eq? z 0) (log z) (primitive-log z base)))))

    (define (expt base power)
      (when (and (eq? base 0) (number? power) (negative? (real-part power)))
        (raise (%make-error 'restriction 'expt "zero has no such power:" (list power) #f)))
      (if (and (eq? power 0) (number? base)) 1 (primitive-expt base power)))

    ;; Every flonum has 53 bits, so a width below that would read back as another number.
    (define number->string
      (case-lambda
        ((z) (primitive-number->string z))
        ((z radix) (primitive-number->string z radix))
        ((z radix precision)
         (unless (and (number? z) (inexact? z)) (%expected 'number->string "an inexact number" z))
         (expect-count 'number->string precision)
         (let ((text (primitive-number->string z radix)))
           (if (and (rational? z) (eq? radix 10))
               (string-append text "|" (primitive-number->string (max precision 53)))
               text)))))))
