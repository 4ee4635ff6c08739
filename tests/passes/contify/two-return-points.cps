;; A continuation has only one way on.
;; keeps: (letfun f
;; prints: 3
(letfun main (k)
  (letfun f (k x) (let y (+ x 1)) (jump k y))
  (call f j1 1)
  (letcont j1 (a) (call f j2 a))
  (letcont j2 (b) (let _ (display b)) (jump k b)))
;; =>
;; (letfun main (k)
;;   (letfun f.1 (k x.2)
;;     (let y.3 (+ x.2 1))
;;     (jump k y.3))
;;   (call f.1 j1 1)
;;   (letcont j1 (a.4)
;;     (call f.1 j2 a.4))
;;   (letcont j2 (b.5)
;;     (let _.6 (display b.5))
;;     (jump k b.5)))
