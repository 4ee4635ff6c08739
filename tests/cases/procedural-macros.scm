; Fault: a transformer loses hygiene, its helpers or its state, or does not mix with the other kinds of macro.
(define (show label value) (display label) (display ": ") (write value) (newline))

(define-syntax swap!
  (lambda (form) (syntax-case form () ((_ a b) #'(let ((old a)) (set! a b) (set! b old))))))
(show "hygiene" (let ((old 1) (let 2)) (swap! old let) (list old let)))

(define (suffixed name suffix)
  (datum->syntax name (string->symbol (string-append (symbol->string (syntax->datum name)) suffix))))
(define-syntax define-flag
  (lambda (form) (syntax-case form () ((_ name) #`(define (#,(suffixed #'name "?")) 'name)))))
(define-syntax with-own-flag (syntax-rules () ((_) (let () (define-flag own) (own?)))))
(define-flag quiet)
(show "helpers of the file" (list (quiet?) (with-own-flag)))

(define (binder body) #`(let ((it 'bound)) #,body))
(define-syntax from-two-templates (lambda (form) (binder #'it)))
(show "one use, one set of marks" (let ((it 'user)) (from-two-templates)))

(define-syntax next (let ((count 0)) (lambda (form) (set! count (+ count 1)) count)))
(show "state" (list (next) next (next)))

(define-syntax parallel-set!
  (lambda (form)
    (syntax-case form ()
      ((_ (name value) ...)
       (with-syntax (((new ...) (generate-temporaries #'(name ...))))
         #'(let ((new value) ...) (set! name new) ...))))))
(show "temporaries" (let ((a 1) (b 2)) (parallel-set! (a b) (b a)) (list a b)))

(define-syntax wrapped (let ((rules (syntax-rules () ((_ x) '(rule x))))) (lambda (form) (rules form))))
(show "rules as a value" (wrapped 1))

(define-macro (twice! place) `(set! ,place (* 2 ,place)))
(define-macro (both a b) `(list ,a ,b))
(define-syntax with-t (syntax-rules () ((_ e) (let ((t 10)) (twice! t) (both t e)))))
(show "plain data keeps its names apart" (let ((t 1)) (with-t t)))
(define-macro (computed form) (eval form (scheme-report-environment 5)))
(show "eval in a transformer" (computed (* 6 7)))

(define base (environment '(scheme base) '(rnrs syntax-case)))
(define kept (list 'kept))
(show "in eval"
      (eq? kept (eval `(let-syntax ((m (lambda (form) (make-list 300000 0) #''m))) (m) ',kept) base)))
(show "raised through eval" (guard (e (#t e)) (eval '(let-syntax ((m (lambda (form) (raise 'oops)))) (m)) base)))
(show "at run time" (syntax-case '(1 (2 3)) () ((a (b ...)) (syntax->datum #'(b ... a z)))))
