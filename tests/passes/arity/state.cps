;; The loop takes the state as an argument, and makes no closure.
;; passes: arity,shrink,shrink,prune
;; drops: (call next
;; prints: 10
(letfun main (k)
  (letfun count (k n)
    (letfun step (k s)
      (branch (zero? n) done more)
      (letcont done () (jump k s))
      (letcont more () (let m (- n 1)) (call count j m))
      (letcont j (next) (let t (+ s n)) (call next k t)))
    (jump k step))
  (call count j1 4)
  (letcont j1 (run) (call run j2 0))
  (letcont j2 (a) (let _ (display a)) (jump k a)))
;; =>
;; (letfun main (k)
;;   (letfun step.1 (k n.2 s.3)
;;     (branch (zero? n.2) j1 j2)
;;     (letcont j1 ()
;;       (jump k s.3))
;;     (letcont j2 ()
;;       (let m.4 (- n.2 1))
;;       (let s.5 (+ s.3 n.2))
;;       (call step.1 k m.4 s.5)))
;;   (call step.1 j3 4 0)
;;   (letcont j3 (a.6)
;;     (let _.7 (display a.6))
;;     (jump k a.6)))
