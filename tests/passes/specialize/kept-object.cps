;; The top level makes the pair once, and nothing stores to a car.
;; passes: specialize,prune
;; drops: (car
;; prints: 0
(letfun main (k)
  (letfun use (k x) (let m (global table !initialized)) (let f (car m)) (call f k x))
  (let pair (cons (primitive -) '()))
  (let _ (set-global! table pair))
  (call use j1 1)
  (letcont j1 (a) (call use j2 a))
  (letcont j2 (b) (let c (+ a b)) (let shown (display c)) (jump k c)))
;; =>
;; (letfun main (k)
;;   (letfun use.1 (k x.2)
;;     (let t.3 (- x.2))
;;     (jump k t.3))
;;   (call use.1 j1 1)
;;   (letcont j1 (a.4)
;;     (let b.5 (- a.4))
;;     (let c.6 (+ a.4 b.5))
;;     (let shown.7 (display c.6))
;;     (jump k c.6)))
