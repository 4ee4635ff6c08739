;; `q` may be `p`, and is.
;; keeps: (car
;; prints: 6
(letfun main (k)
  (letfun f (k p q)
    (let a (car p)) (let _1 (set-car! q 5)) (let b (car p))
    (let sum (+ a b)) (let _2 (display sum)) (jump k sum))
  (let pair (cons 1 2))
  (call f k pair pair))
;; =>
;; (letfun main (k)
;;   (letfun f.1 (k p.2 q.3)
;;     (let a.4 (car p.2))
;;     (let _1.5 (set-car! q.3 5))
;;     (let b.6 (car p.2))
;;     (let sum.7 (+ a.4 b.6))
;;     (let _2.8 (display sum.7))
;;     (jump k sum.7))
;;   (let pair.9 (cons 1 2))
;;   (call f.1 k pair.9 pair.9))
