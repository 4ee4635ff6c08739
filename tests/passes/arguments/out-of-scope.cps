;; `f` is always given `x`, but cannot see it.
;; keeps: (display y
;; prints: 7
(letfun main (k)
  (letfun f (k y) (let _ (display y)) (jump k y))
  (let x (car '(7)))
  (call f k x))
;; =>
;; (letfun main (k)
;;   (letfun f.1 (k y.2)
;;     (let _.3 (display y.2))
;;     (jump k y.2))
;;   (let x.4 (car '(7)))
;;   (call f.1 k x.4))
