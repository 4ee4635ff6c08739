;; β_k inlines a function that is called once, and the constants then fold.
;; drops: (letfun f
;; prints: 3
(letfun main (k)
  (letfun f (k x) (let y (+ x 1)) (jump k y))
  (call f j 2)
  (letcont j (z) (let _ (display z)) (jump k z)))
;; =>
;; (letfun main (k)
;;   (let _.1 (display 3))
;;   (jump k 3))
