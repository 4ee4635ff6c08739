;; A quoted list can be stored to.
;; keeps: (car
;; prints: 3
(constant items '(1 2))
(letfun main (k) (let set (set-car! items 3)) (let x (car items)) (let _ (display x)) (jump k x))
;; =>
;; (constant constant.1 '(1 2))
;; (letfun main (k)
;;   (let set.2 (set-car! constant.1 3))
;;   (let x.3 (car constant.1))
;;   (let _.4 (display x.3))
;;   (jump k x.3))
