;; Nothing here suggests a flonum, and there is no loop to gain from.
;; keeps: (*
;; prints: 18
(letfun main (k)
  (letfun f (k p)
    (let x (car p)) (let y (* x x)) (let z (* y 2)) (jump k z))
  (call f j '(3))
  (letcont j (z) (let _ (display z)) (jump k z)))
;; =>
;; (letfun main (k)
;;   (letfun f.1 (k p.2)
;;     (let x.3 (car p.2))
;;     (let y.4 (* x.3 x.3))
;;     (let z.5 (* y.4 2))
;;     (jump k z.5))
;;   (call f.1 j1 '(3))
;;   (letcont j1 (z.6)
;;     (let _.7 (display z.6))
;;     (jump k z.6)))
