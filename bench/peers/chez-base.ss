;; The data and syntax of R7RS-small, for timing programs on Chez Scheme.
;;
;; The layer must cost Chez nothing. Where R7RS extends a procedure, a call of the common arity
;; expands to the native primitive. Records are native, sealed and nongenerative, and parameters
;; are native. It is not a conforming R7RS: `write` and `display` use Chez's notation, and there
;; is no custom ellipsis, `define-library`, `cond-expand` or `eval`.

(library (layer base)
  (export
    ;; Chez's own
    * + - / < <= = > >= => _ ... abs acos and angle append apply asin assq assv
    atan begin boolean=? boolean? bytevector bytevector-length bytevector-u8-ref
    bytevector-u8-set! bytevector? caaar caadr caar cadar cadddr caddr cadr
    call-with-current-continuation call-with-port call-with-values call/cc car
    case-lambda cdaar cdadr cdar cddar cddddr cdddr cddr cdr ceiling
    char->integer char-alphabetic? char-downcase char-foldcase char-lower-case?
    char-numeric? char-upcase char-upper-case? char-whitespace? char<=? char<?
    char=? char>=? char>? char? close-input-port close-output-port close-port
    complex? cond cons cos current-error-port current-input-port
    current-output-port define define-syntax define-values denominator display
    do dynamic-wind else eof-object eof-object? eq? equal? eqv? even? exact
    exact-integer-sqrt exact? exp expt finite? floor flush-output-port gcd
    guard if imag-part inexact inexact? infinite?
    integer->char integer? lambda lcm length let let* let*-values let-syntax
    let-values letrec letrec* letrec-syntax list list->string list->vector
    list-copy list-ref list-tail list? log magnitude make-bytevector make-list
    make-parameter make-polar make-rectangular make-string make-vector max memq
    memv min modulo nan? negative? newline not null? number->string number?
    numerator odd? open-input-string open-output-string or pair? parameterize
    peek-char positive? procedure? quasiquote quote quotient raise
    raise-continuable rational? rationalize read read-char real-part real?
    remainder reverse round set! set-car! set-cdr! sin sqrt string
    string->number string->symbol string-append string-ci=? string-downcase
    string-foldcase string-length string-ref string-set! string-upcase
    string<=? string<? string=? string>=? string>? string? substring
    symbol->string symbol=? symbol? syntax-rules tan truncate unless unquote
    unquote-splicing values vector vector-length vector-ref vector-set! vector?
    when with-exception-handler write write-char zero?
    caaaar caaadr caadar caaddr cadaar cadadr caddar cdaaar cdaadr cdadar cdaddr
    cddaar cddadr cdddar char-ci<=? char-ci<? char-ci=? char-ci>=? char-ci>?
    exact->inexact inexact->exact string-ci<=? string-ci<? string-ci>=? string-ci>?
    ;; defined below
    delay delay-force force make-promise promise?
    bytevector-append digit-value error-object-irritants error-object-message
    error-object? exact-integer? floor-quotient floor/ list-set! square
    string->vector string-map truncate/ vector->string
    write-string
    (rename
      (modulo floor-remainder) (quotient truncate-quotient)
      (remainder truncate-remainder)
      (r7:assoc assoc) (r7:bytevector-copy bytevector-copy)
      (r7:bytevector-copy! bytevector-copy!)
      (r7:define-record-type define-record-type) (r7:error error)
      (r7:for-each for-each) (r7:map map) (r7:member member)
      (r7:string->list string->list) (r7:string->utf8 string->utf8)
      (r7:string-copy string-copy) (r7:string-copy! string-copy!)
      (r7:string-fill! string-fill!) (r7:case case) (r7:get-output-string get-output-string)
      (r7:string-for-each string-for-each) (r7:utf8->string utf8->string)
      (r7:vector->list vector->list) (r7:vector-copy vector-copy)
      (r7:vector-copy! vector-copy!) (r7:vector-fill! vector-fill!)
      (r7:vector-append vector-append) (r7:vector-for-each vector-for-each) (r7:vector-map vector-map)))
  (import (except (chezscheme) delay force))

  (define-syntax r7:define-record-type
    (lambda (form)
      (define (field-spec spec)
        (syntax-case spec ()
          [(field get) #'(immutable field get)]
          [(field get set) #'(mutable field get set)]))
      (syntax-case form ()
        [(_ type (make arg ...) pred (field accessor ...) ...)
         (with-syntax ([(spec ...) (map field-spec #'((field accessor ...) ...))]
                       [(init ...)
                        (map (lambda (f)
                               (and (exists (lambda (a) (bound-identifier=? a f))
                                            #'(arg ...))
                                    f))
                             #'(field ...))])
           #'(define-record-type (type make pred)
               (sealed #t)
               (nongenerative)
               (fields spec ...)
               (protocol (lambda (new) (lambda (arg ...) (new init ...))))))])))

  ;; (name arg ...) is expanded in line; any other use is the general procedure.
  (define-syntax define-inline
    (syntax-rules ()
      [(_ (name arg ...) fast clause ...)
       (begin
         (define general (case-lambda [(arg ...) fast] clause ...))
         (define-syntax name
           (lambda (form)
             (syntax-case form ()
               [(_ arg ...) #'((lambda () fast))]
               [(_ . args) #'(general . args)]
               [_ #'general]))))]))

  (define-inline (square x) (let ([y x]) (* y y)))
  (define-inline (exact-integer? x) (let ([y x]) (or (fixnum? y) (bignum? y))))
  (define-inline (floor-quotient a b)
    (let ([n a] [d b]) (quotient (- n (modulo n d)) d)))
  (define-inline (floor/ a b)
    (let* ([n a] [d b] [r (modulo n d)]) (values (quotient (- n r) d) r)))
  (define-inline (truncate/ a b)
    (let ([n a] [d b]) (values (quotient n d) (remainder n d))))

  ;; Several sequences: stop at the shortest.
  (define (map-n f ls)
    (if (andmap pair? ls)
        (let ([x (apply f (map car ls))]) (cons x (map-n f (map cdr ls))))
        '()))
  (define (for-each-n f ls)
    (when (andmap pair? ls) (apply f (map car ls)) (for-each-n f (map cdr ls))))
  (define-inline (r7:map f l) (map f l)
    [(f a b) (let loop ([a a] [b b])
               (if (and (pair? a) (pair? b))
                   (let ([x (f (car a) (car b))]) (cons x (loop (cdr a) (cdr b))))
                   '()))]
    [(f . ls) (map-n f ls)])
  (define-inline (r7:for-each f l) (for-each f l)
    [(f a b) (let loop ([a a] [b b])
               (when (and (pair? a) (pair? b))
                 (f (car a) (car b))
                 (loop (cdr a) (cdr b))))]
    [(f . ls) (for-each-n f ls)])
  (define-inline (r7:vector-map f v) (vector-map f v)
    [(f . vs) (list->vector (map-n f (map vector->list vs)))])
  (define-inline (r7:vector-for-each f v) (vector-for-each f v)
    [(f . vs) (for-each-n f (map vector->list vs))])
  (define-inline (r7:string-for-each f s) (string-for-each f s)
    [(f . ss) (for-each-n f (map string->list ss))])
  (define string-map
    (case-lambda
      [(f s) (list->string (map f (string->list s)))]
      [(f . ss) (list->string (map-n f (map string->list ss)))]))

  (define-inline (r7:member x l) (member x l)
    [(x l same?) (memp (lambda (y) (same? x y)) l)])
  (define-inline (r7:assoc x l) (assoc x l)
    [(x l same?) (assp (lambda (y) (same? x y)) l)])
  (define (list-set! l k x) (set-car! (list-tail l k) x))

  ;; Optional start and end.
  (define-syntax define-ranged
    (syntax-rules ()
      [(_ (name arg ...) fast (start end size) body ...)
       (define-inline (name arg ...) fast
         [(arg ... start) (let ([end size]) body ...)]
         [(arg ... start end) body ...])]))
  (define (move-vector! to at from start end)
    (let ([shift (- at start)])
      (if (<= shift 0)
          (do ([i start (fx+ i 1)]) [(fx>= i end)]
            (vector-set! to (fx+ i shift) (vector-ref from i)))
          (do ([i (fx- end 1) (fx- i 1)]) [(fx< i start)]
            (vector-set! to (fx+ i shift) (vector-ref from i))))))
  (define (subvector v start end)
    (let ([new (make-vector (- end start))]) (move-vector! new 0 v start end) new))
  (define (subbytes b start end)
    (let ([new (make-bytevector (- end start))])
      (bytevector-copy! b start new 0 (- end start))
      new))
  (define-ranged (r7:vector-copy v) (vector-copy v)
    (start end (vector-length v)) (subvector v start end))
  (define-ranged (r7:vector->list v) (vector->list v)
    (start end (vector-length v)) (vector->list (subvector v start end)))
  (define-ranged (r7:vector-fill! v x) (vector-fill! v x)
    (start end (vector-length v))
    (do ([i start (fx+ i 1)]) [(fx>= i end)] (vector-set! v i x)))
  (define-ranged (r7:vector-copy! to at from)
    (let ([v from]) (move-vector! to at v 0 (vector-length v)))
    (start end (vector-length from)) (move-vector! to at from start end))
  (define-ranged (r7:string-copy s) (string-copy s)
    (start end (string-length s)) (substring s start end))
  (define-ranged (r7:string->list s) (string->list s)
    (start end (string-length s)) (string->list (substring s start end)))
  (define-ranged (r7:string->utf8 s) (string->utf8 s)
    (start end (string-length s)) (string->utf8 (substring s start end)))
  (define-ranged (r7:string-copy! to at from)
    (let ([s from]) (string-copy! s 0 to at (string-length s)))
    (start end (string-length from)) (string-copy! from start to at (- end start)))
  (define-ranged (r7:bytevector-copy b) (bytevector-copy b)
    (start end (bytevector-length b)) (subbytes b start end))
  (define-ranged (r7:utf8->string b) (utf8->string b)
    (start end (bytevector-length b)) (utf8->string (subbytes b start end)))
  (define-ranged (r7:bytevector-copy! to at from)
    (let ([b from]) (bytevector-copy! b 0 to at (bytevector-length b)))
    (start end (bytevector-length from))
    (bytevector-copy! from start to at (- end start)))
  (define-ranged (r7:string-fill! s c) (string-fill! s c)
    (start end (string-length s))
    (do ([i start (fx+ i 1)]) [(fx>= i end)] (string-set! s i c)))
  (define (string->vector . args) (list->vector (apply r7:string->list args)))
  (define (vector->string . args) (list->string (apply r7:vector->list args)))
  (define (r7:vector-append . vs) (list->vector (apply append (map vector->list vs))))
  (define (bytevector-append . bs)
    (u8-list->bytevector (apply append (map bytevector->u8-list bs))))

  (define (digit-value c) (and (char<=? #\0 c #\9) (char- c #\0)))
  (define write-string
    (case-lambda
      [(s) (put-string (current-output-port) s)]
      [(s port) (put-string port s)]
      [(s port start) (put-string port s start)]
      [(s port start end) (put-string port s start (- end start))]))

  ;; Chez's own empties the port.
  (define (r7:get-output-string port)
    (let ([text (get-output-string port)]) (put-string port text) text))

  (define-syntax r7:case
    (syntax-rules ()
      [(_ key (test . body) ...) (let ([k key]) (case k (test (case-body k . body)) ...))]))
  (define-syntax case-body
    (syntax-rules (=>) [(_ k => receiver) (receiver k)] [(_ k . body) (begin . body)]))

  ;; A promise holds a pair, which a chain of `delay-force` shares: (done? . value or thunk).
  (define-record-type (promise new-promise promise?) (sealed #t) (nongenerative) (fields (mutable state)))
  (define (make-promise x) (if (promise? x) x (new-promise (cons #t x))))
  (define-syntax delay-force (syntax-rules () [(_ e) (new-promise (cons #f (lambda () e)))]))
  (define-syntax delay (syntax-rules () [(_ e) (delay-force (new-promise (cons #t e)))]))
  (define (force p)
    (cond [(not (promise? p)) p]
          [(car (promise-state p)) (cdr (promise-state p))]
          [else (let* ([next ((cdr (promise-state p)))] [state (promise-state p)])
                  (unless (car state)
                    (set-car! state (car (promise-state next)))
                    (set-cdr! state (cdr (promise-state next)))
                    (promise-state-set! next state))
                  (force p))]))

  (define (r7:error message . irritants) (apply error #f message irritants))
  (define (error-object? x) (condition? x))
  (define (error-object-message c) (if (message-condition? c) (condition-message c) ""))
  (define (error-object-irritants c)
    (if (irritants-condition? c) (condition-irritants c) '())))
