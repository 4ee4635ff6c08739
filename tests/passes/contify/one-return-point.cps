;; Both calls return to `j`, so `f` becomes a continuation.
;; drops: (letfun f
;; prints: 2
(letfun main (k)
  (letfun f (k x) (let y (+ x 1)) (jump k y))
  (branch (list? '()) a b)
  (letcont a () (call f j 1))
  (letcont b () (call f j 2))
  (letcont j (z) (let _ (display z)) (jump k z)))
;; =>
;; (letfun main (k)
;;   (branch (list? '()) j1 j2)
;;   (letcont j1 ()
;;     (jump j3 1))
;;   (letcont j2 ()
;;     (jump j3 2))
;;   (letcont j3 (x.1)
;;     (let y.2 (+ x.1 1))
;;     (jump j4 y.2))
;;   (letcont j4 (z.3)
;;     (let _.4 (display z.3))
;;     (jump k z.3)))
