;; The parameter is assigned before it is read.
;; keeps: (call parameter-value
;; prints: 2
(letfun main (k)
  (letfun parameter-value (k key default) :builtin :parameter-value (let binding (global bound)) (let value (cdr binding)) (jump k value))
  (letfun assign-parameter! (k key default value) :builtin :assign-parameter! (let binding (global bound)) (let _ (set-cdr! binding value)) (jump k 0))
  (letfun %parameterize (k bindings thunk) :builtin :%parameterize (let first (car bindings)) (let _ (set-global! bound first)) (call thunk k))
  (let key (%parameter-key))
  (letfun get (k) (call parameter-value k key #f))
  (letfun f (k x)
    (let binding (cons key x))
    (let bindings (cons binding '()))
    (letfun body (k) (call assign-parameter! read key #f 2) (letcont read (_) (call get k)))
    (call %parameterize k bindings body))
  (call f j 1)
  (letcont j (result) (let _ (display result)) (jump k result)))
