;; Nothing between the reads can change the car.
;; drops: (car
;; prints: 2
(letfun main (k)
  (let p (cons 1 2))
  (let a (car p))
  (let _1 (set-cdr! p 3))
  (let b (car p))
  (let sum (+ a b))
  (let _2 (display sum))
  (jump k sum))
;; =>
;; (letfun main (k)
;;   (let p.1 (cons 1 2))
;;   (let a.2 (car p.1))
;;   (let _1.3 (set-cdr! p.1 3))
;;   (let sum.4 (+ a.2 a.2))
;;   (let _2.5 (display sum.4))
;;   (jump k sum.4))
