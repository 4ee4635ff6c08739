;; Both paths make a pair that is only taken apart.
;; passes: aggregates,shrink,prune
;; drops: (cons
;; prints: 3
(letfun main (k)
  (branch (list? (primitive car)) a b)
  (letcont a () (let p (cons 5 6)) (jump j p))
  (letcont b () (let q (cons 1 2)) (jump j q))
  (letcont j (pair) (let x (car pair)) (let y (cdr pair)) (let z (+ x y)) (let _ (display z)) (jump k z)))
;; =>
;; (letfun main (k)
;;   (branch (list? (primitive car)) j1 j2)
;;   (letcont j1 ()
;;     (jump j3 5 6))
;;   (letcont j2 ()
;;     (jump j3 1 2))
;;   (letcont j3 (x.1 y.2)
;;     (let z.3 (+ x.1 y.2))
;;     (let _.4 (display z.3))
;;     (jump k z.3)))
