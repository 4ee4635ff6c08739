;; Evaluates forms that each leave something behind, to see that memory does not grow with their number.
;; usage: thence --max-heap 64M leaks.scm KIND COUNT
(define (fresh prefix i) (string->symbol (string-append prefix (number->string i))))

(define-syntax twice
  (lambda (form) (syntax-case form () ((_ e) (with-syntax (((t) (generate-temporaries '(e)))) #'(let ((t e)) (+ t t)))))))

(define-syntax define-counter
  (syntax-rules ()
    ((_ name) (begin (define (hidden n) (if (= n 0) 0 (+ 1 (hidden (- n 1))))) (define (name) (hidden 3))))))

;; For each kind, the form of a turn and the value that it must have.
(define kinds
  `((literals ,(lambda (i v) `(let ((,v (vector ',(fresh "s" i) ,(number->string i) ,i))) (vector-ref ,v 2))))
    (rules ,(lambda (i v) `(begin (define-syntax m (syntax-rules () ((_ ,v) (car (list ,v ',(fresh "s" i)))))) (m ,i))))
    (transformers ,(lambda (i v) `(begin (define-syntax m (lambda (,v) #'(car '(,i ,(fresh "s" i))))) (m))))
    (local-transformers ,(lambda (i v) `(letrec-syntax ((,v (lambda (form) #',i))) (,v))))
    (uses ,(lambda (i v) `(let ((,v ,i)) (/ (twice ,v) 2))))
    (unbound ,(lambda (i v) `(begin (lambda () (set! ,v ,(fresh "s" i))) ,i)))
    (deferred ,(lambda (i v) `(let-syntax () (define result (eval ',i)) (define-syntax ,'m (syntax-rules () ((_ ,v) ,v))) (define last (m result)))))
    (hidden ,(lambda (i v) `(begin (define-counter three) (+ ,i (three) -3))))
    (libraries ,(lambda (i v) `(begin (define-library (own) (export get) (import (scheme base))
                                        (begin (define ,v (list ,i)) (define (get) (car ,v))))
                                      (import (own))
                                      (get))))
    (records ,(lambda (i v) `(let () (define-record-type ,(fresh "t" i) (make ,v) is? (,v get)) (get (make ,i)))))
    (environments ,(lambda (i v) `(eval '(,v '(,i)) (environment '(rename (scheme base) (car ,v))))))
    (errors ,(lambda (i v) `(guard (e (#t ,i)) (eval '(let ((,v)) ,(fresh "s" i))))))
    (objects ,(lambda (i v) `(syntax->datum (cadr (list (datum->syntax #'here ',v) #',i)))))))

(define make-form (cadr (assq (string->symbol (cadr (command-line))) kinds)))

(do ((i 0 (+ i 1))) ((= i (string->number (caddr (command-line)))))
  (let ((value (eval (make-form i (fresh "v" i)))))
    (unless (or (eqv? value i) (eqv? (eval 'last) i)) (error "wrong value" i value))))
