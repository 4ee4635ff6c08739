; Fault: a module shows what it should hide, or keeps apart two templates of one macro.
(import (chezscheme))
(define (show label value) (display label) (display ": ") (write value) (newline))

(module counter (next (peek count))
  (define count 0)
  (define (next) (set! count (+ count 1)) count)
  (define-syntax peek (syntax-rules () ((_) count))))
(define count 'outside)
(import counter)
(show "named" (list (next) (next) (peek) count))
(show "local" (let () (module (a) (define b 1) (define a (+ b 1))) (import (prefix counter my:)) (list a (my:next))))

(define-syntax bound-across
  (lambda (form)
    (module (use) (define (use) #'(list tag)))
    #`(let ((tag 'bound)) #,(use))))
(show "templates" (bound-across))

(define-syntax key (lambda (form) #f))
(define-property show key 42)
(define-syntax seven (make-compile-time-value 7))
(define-syntax looked-up
  (lambda (form)
    (lambda (lookup) (syntax-case form () ((_ name) (or (lookup #'name #'key) (lookup #'name)))))))
(show "properties" (list (looked-up show) (looked-up count) (looked-up seven)))

(show "meta" (let () (meta define (twice n) (* n 2)) (define-syntax eight (lambda (form) (twice 4))) (eight)))
(show "meta-cond" (meta-cond (#f 1) ((= 1 1) 2) (else 3)))
(define-syntax it (syntax-rules () ((_) 0)))
(define-syntax use-it (syntax-rules () ((_) (it))))
(show "fluid" (let ((inner (fluid-let-syntax ((it (syntax-rules () ((_) 9)))) (use-it)))) (list inner (use-it))))
(show "notation" (list (eof-object? '#!eof) (eq? '#{g unique} '#{g unique}) (let () (eval-when (compile load eval) 1))))
