(import (scheme base) (thence match) (srfi 64) (support))
(define-record-type point (make-point x y) point? (x point-x) (y point-y set-point-y!))
(define ring (let ((items (list 1 2 3))) (set-cdr! (cddr items) items) items))

(define (shape value)
  (match value
    (() 'empty)
    ('sym 'symbol)
    ((or 1 "one" #\1) 'one)
    ((x x) 'twins)
    (('quote x) (list 'quoted x))
    (((? number? n) ..1) (apply + n))
    ((first middle ... 'end) middle)
    (#(a b) 'two)
    (#(a rest ...) rest)
    (($ point 0 y) y)
    ((a . (not (? list?))) 'dotted)
    (_ 'other)))

(test-begin "match")
(examples
 (map shape (list '() 'sym "one" '(a a) ''b '(1 2 3) '(a b c end) '#(1 2) '#(1 2 3) (make-point 0 5) '(1 . 2) ring 2))
 => (empty symbol one twins (quoted b) 6 (b c) two (2 3) 5 dotted dotted other)
 (match '((a 1 2) (b) (c 3)) (((name n ...) ...) (list name n))) => ((a b c) ((1 2) () (3)))
 (map (match-lambda (((x ...) (x ... 0)) x) (_ #f)) '(((1 2) (1 2 0)) ((1 2) (1 0)))) => ((1 2) #f)
 (match '(1 2 . 3) ((a ... b . c) (list a b c))) => ((1) 2 3)
 (match ring ((a ...) 'list) (((? number?) ...) 'numbers) (_ 'neither)) => neither
 (map (match-lambda ((a ..= 2) 'two) ((a ..* 3 4) 'some) (_ #f)) '((1) (1 2) (1 2 3 4) (1 2 3 4 5))) => (#f two some #f)
 (match '(let ((a 1) (b 2)) x y) (`(let ((,names ,inits) ...) ,@body) (list names inits body))) => ((a b) (1 2) (x y))
 (match '(1 2 3 z) (`(,@front z) front)) => (1 2 3)
 (match '#(a 7) (`#(a ,n) n)) => 7
 (match '(b 2) ((or ('a x y) ('b x)) (list x y))) => (2 #f)
 (match 5 ((and n (= square (? odd? s))) (list n s))) => (5 25)
 (match 4 (n (=> skip) (if (even? n) (skip) 'odd)) (_ 'even)) => even
 (match (make-point 1 2) ((@ point (y b) (x a)) (list a b))) => (1 2)
 (let ((p (make-point 1 2))) (match p (($ point _ (set! put!)) (put! 9))) (point-y p)) => 9
 (let ((p (list 1 2))) (match p ((_ (and (get! get) (set! put!))) (put! 3) (get)))) => 3
 (match '(html (head (title "t")) (body (p (b "x")))) ((path *** ('b text)) (list path text))) => ((html body p) "x")
 ((match-lambda* ((a) a) ((a b) (+ a b))) 1 2) => 3
 (match-let (((a . b) '(1 . 2)) (#(c) '#(3))) (list a b c)) => (1 2 3)
 (match-let loop (((x . rest) '(1 2 3)) (sum 0)) (if (null? rest) (+ sum x) (loop rest (+ sum x)))) => 6
 (match-let* (((a) '(1)) ((b) (list (+ a 1)))) b) => 2
 (match-letrec (((ev? od?) (list (lambda (n) (or (= n 0) (od? (- n 1)))) (lambda (n) (and (> n 0) (ev? (- n 1)))))))
   (ev? 10))
 => #t
 (let ((value 1) (next 2) (rest 3)) (match '(4 5) ((count loop ...) (list value next rest count loop)))) => (1 2 3 4 (5))
 (let ((n 0)) (match (begin (set! n (+ n 1)) 'x) (1 'a) (2 'b) (_ n))) => 1
 (map (match-lambda ((1 . 2) 'a) ((x) (=> next) (next)) (`(b ,y) y) ((z z) 'c) (`(,@(? null?)) 'd) ((n ...) 'e) ((p . q) 'f) (_ 'g))
      '((1 . 2) (0) (b 5) (3 3) () (1 2 3) (1 . 3) 7))
 => (a e 5 c d e f g)
 (map (match-lambda (('+ 0 b) 'zero) (('+ a a) 'twice) (('+ (? odd?) b) 'odd) (('+ a b) (=> next) (if (= a 2) (next) 'sum))
                    (('add1 a) 'add1) (('1+ a) 'other) (("s" . _) 'text) (('(q) . _) 'quoted) (('+ . rest) rest) ((f 1.5) f) (_ #f))
      '((+ 0 0) (+ 4 4) (+ 1 2) (+ 4 2) (+ 2 3) (+) (1+ 1) (add1 1) ("s") ((q)) (- 1.5) (- 1) 5))
 => (zero twice odd sum (2 3) () other add1 text quoted - #f #f)
 (let ((p (list 'a 1))) (match p (('b x) #f) (('a (set! put)) (put 2) p))) => (a 2)
 (complaint (match '(1) (() 0))) => ("match: no pattern matches" (1)))
(test-end)
