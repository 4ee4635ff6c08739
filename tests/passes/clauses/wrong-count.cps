;; No clause takes three arguments, so the call must fail as it would have.
;; keeps: (letfun f
;; fails: argument
(letfun main (k)
  (letfun f (k x) (jump k x))
  (letfun f (k x y) (jump k y))
  (call f k 1 2 3))
;; =>
;; (letfun main (k)
;;   (letfun f.1 (k x.2)
;;     (jump k x.2))
;;   (letfun f.1 (k x.3 y.4)
;;     (jump k y.4))
;;   (call f.1 k 1 2 3))
