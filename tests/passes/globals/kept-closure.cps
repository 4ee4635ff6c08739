;; The closure is made once, so it moves to the top level and reads a global for what it captured.
;; passes: globals,prune
;; drops: (global add
;; prints: 6
(letfun main (k)
  (let n (string->number "5"))
  (letfun f (k x) (let y (+ x n)) (jump k y))
  (let _ (set-global! add f))
  (let g (global add !initialized))
  (call g j 1)
  (letcont j (a) (let shown (display a)) (jump k a)))
;; =>
;; (letfun main (k)
;;   (letfun f.1 (k x.2)
;;     (let n.3 (global n !initialized))
;;     (let y.4 (+ x.2 n.3))
;;     (jump k y.4))
;;   (let n.5 (string->number "5"))
;;   (let t.6 (set-global! n n.5))
;;   (call f.1 j1 1)
;;   (letcont j1 (a.7)
;;     (let shown.8 (display a.7))
;;     (jump k a.7)))
