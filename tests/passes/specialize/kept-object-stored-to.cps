;; The car is changed after the pair is made.
;; passes: specialize,prune
;; keeps: (car
;; prints: 2
(letfun main (k)
  (letfun use (k x) (let m (global table !initialized)) (let f (car m)) (call f k x))
  (let pair (cons (primitive -) '()))
  (let _ (set-global! table pair))
  (let stored (set-car! pair (primitive +)))
  (call use j1 1)
  (letcont j1 (a) (call use j2 a))
  (letcont j2 (b) (let c (+ a b)) (let shown (display c)) (jump k c)))
;; =>
;; (letfun main (k)
;;   (letfun use.1 (k x.2)
;;     (let m.3 (global table !initialized))
;;     (let f.4 (car m.3))
;;     (call f.4 k x.2))
;;   (let pair.5 (cons (primitive -) '()))
;;   (let _.6 (set-global! table pair.5))
;;   (let stored.7 (set-car! pair.5 (primitive +)))
;;   (call use.1 j1 1)
;;   (letcont j1 (a.8)
;;     (call use.1 j2 a.8))
;;   (letcont j2 (b.9)
;;     (let c.10 (+ a.8 b.9))
;;     (let shown.11 (display c.10))
;;     (jump k c.10)))
