;; What is left of a unit keeps all of it alive, and so does what is left of a symbol.
(import (scheme base) (scheme eval) (scheme write) (srfi 69))

(define env (environment '(scheme base)))
(define (fresh prefix i) (string->symbol (string-append prefix (number->string i))))
(define (show value) (write value) (newline))

;; Enough for a major collection, after which new units and symbols take the places of the dead.
(define (churn)
  (do ((i 0 (+ i 1))) ((= i 6))
    (eval `(vector-length ',(make-vector 700000 (fresh "filler" i))) env)
    (eval `(lambda (x) (list x ,i "other" 1e300)) env)))

(define closed (eval '(lambda () (list 1e100 123456789012345678901234567890)) env))
(define open ((eval '(lambda (n) (lambda (x) (+ n x))) env) 5))
(define literal (eval 1e200 env))
(define named (eval `(let ((,(fresh "name" 1) (lambda () ',(fresh "quoted" 1)))) ,(fresh "name" 1)) env))
(define table (make-hash-table eq?))
(hash-table-set! table (fresh "key" 1) 'found)
(define again #f)
(define turns 0)

(show (eval `(list 1e150 (call/cc ,(lambda (k) (set! again k) 0)) 1e160) env))
(let ((in-a-frame (fresh "local" turns)))
  (show (eval `(list (begin (,churn) 1e170)) env))
  (show (list in-a-frame (eq? in-a-frame (fresh "local" turns)) (symbol->string in-a-frame))))
(set! turns (+ turns 1))
(when (= turns 1) (again 1))
(show (list (closed) (open 1) literal named (named) (hash-table-ref/default table (fresh "key" 1) #f)))
