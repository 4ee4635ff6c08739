;; Forms that share their code keep their own constants, objects, names and errors.
(define (show value) (write value) (newline))
(define (each make . values) (map (lambda (value) (eval (make value))) values))
(define items (list 1))

(show (each (lambda (n) `(+ ,n 1)) 1 1 1 2 2.5 1/2 100000000000000000000 1))
(show (each (lambda (n) `(list ,(car n) ,(cdr n))) '(1 . 2) '(1 . 3) '(1 . 4) '(5 . 4) '(#\a . "b") '(#t . car)))
(show (map (lambda (f) (f 10)) (each (lambda (n) `(lambda (x) (* x ,n))) 1 2 3 4)))
(show (map (lambda (it) (eq? it items)) (each (lambda (it) `',it) items (list 1) items (list 1))))
(show (each (lambda (key) `(case 'b ((,key) 'yes) (else 'no))) 'a 'b 'a 'b 'c))
(show (each (lambda (name) `(let ((,name (lambda () 1))) ,name)) 'f 'g 'f 'g 'f))
(show (each (lambda (n) `(guard (e (#t (error-object-irritants e))) (vector-ref (vector 'only) ,n))) 0 0 0 'a 'b 0))
(eval '(define (+ a b) 'mine))
(show (each (lambda (n) `(+ ,n 1)) 1 2 3))
