;; A quoted list can be stored to.
;; keeps: (car
;; prints: 3
(constant items '(1 2))
(letfun main (k) (let set (set-car! items 3)) (let x (car items)) (let _ (display x)) (jump k x))
