;; The result is unused, but the error is not.
;; keeps: (car
;; fails: car
(letfun main (k)
  (letfun f (k x) (let unused (car x)) (jump k 0))
  (call f k 5))
;; =>
;; (letfun main (k)
;;   (letfun f.1 (k x.2)
;;     (let unused.3 (car x.2))
;;     (jump k 0))
;;   (call f.1 k 5))
