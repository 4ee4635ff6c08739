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
;; =>
;; (letfun main (k)
;;   (letfun next.1 (k)
;;     (let m.2 (global n !initialized))
;;     (let r.3 (+ m.2:fixnum 1))
;;     (jump k r.3))
;;   (let t.4 (string->number "3"))
;;   (let _1.5 (values (unspecified)))
;;   (let size.6 (values t.4))
;;   (let v.7 (make-vector t.4 0))
;;   (let t.8 (set-global! n t.4))
;;   (call next.1 j1)
;;   (letcont j1 (r.9)
;;     (let _2.10 (display r.9))
;;     (jump k r.9)))
