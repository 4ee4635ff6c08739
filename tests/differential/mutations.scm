;; How the programs of `tests/` and `bench/` are changed. Only the calls of these operators are touched,
;; and their operands are always expressions, so a mutant is well formed.

;; An operator may become another of its group.
(alike + - * max min) (alike quotient remainder modulo) (alike < <= = >= >) (alike car cdr cadr cddr)
(alike null? pair? not number?) (alike cons list vector) (alike set-car! set-cdr!) (alike and or) (alike when unless)
(alike vector-ref list-ref) (alike if) (alike vector-set!) (alike /) (alike map for-each)

;; An operand E may become one of these. The first few change its value.
(operand 0 -1 1.0 #f 1152921504606846975 (+ E 1) (- E 1) (inexact E) (and E #f))

;; These keep it, so that the program runs on, and only the optimizer's work changes.
(operand
  (car (cons E 0))
  (vector-ref (vector 0 E) 1)
  (let ((%x E)) (or %x (and %x 1)))
  (let ((%x #f)) (set! %x E) %x)
  (let ((%x E)) (if (number? %x) %x ((lambda () %x))))
  (do ((%x #f E) (%n 0 (+ %n 1))) ((= %n 1) %x))
  (let %recur ((%n 1) (%x E)) (if (= %n 0) (list %x) (let ((%r (%recur (- %n 1) %x))) (if (= %n 1) (car %r) %r))))
  (apply (lambda %all (car %all)) (list E))
  (((lambda (%x) (lambda () %x)) E))
  (call-with-values (lambda () (values 0 E)) (lambda (%x %y) %y))
  (call-with-current-continuation (lambda (%k) (%k E)))
  (let ((%again #f) (%x E))
    (call-with-current-continuation (lambda (%k) (set! %again %k)))
    (if %again (let ((%k %again)) (set! %again #f) (%k 0)) %x)))
