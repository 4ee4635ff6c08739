;; Once `n` has served as a length it is a fixnum, and the function need not test that.
;; passes: hoist,checks
;; makes: :fixnum
;; prints: 4
(letfun main (k)
  (letfun next (k) (let m (global n !initialized)) (let r (+ m 1)) (jump k r))
  (let t (string->number "3"))
  (let _1 (set-global! n t))
  (let size (global n !initialized))
  (let v (make-vector size 0))
  (call next show)
  (letcont show (r) (let _2 (display r)) (jump k r)))
