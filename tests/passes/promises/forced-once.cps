;; Each path forces it at most once.
;; drops: (call force
;; prints: 12
(letfun main (k)
  (letfun %delay (k thunk) :builtin :%delay (let p (cons thunk #f)) (jump k p))
  (letfun force (k p) :builtin :force
    (let thunk (car p))
    (branch (not thunk) known run)
    (letcont known () (let old (cdr p)) (jump k old))
    (letcont run () (call thunk keep))
    (letcont keep (new) (let a (set-car! p #f)) (let b (set-cdr! p new)) (jump k new)))
  (letfun work (k) (let _ (display 1)) (jump k 2))
  (call %delay j work)
  (letcont j (promise) (call force show promise))
  (letcont show (x) (let _ (display x)) (jump k x)))
