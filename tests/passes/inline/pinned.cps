;; A copy of `f` would capture its caller's continuation, and not its own.
;; passes: inline,shrink
;; keeps: (call f
;; prints: 2
(letfun main (k)
  (letfun f (k x) :pinned (let stack (%capture)) (stop (%resume stack x)))
  (call f j1 1)
  (letcont j1 (a) (call f j2 a))
  (letcont j2 (b) (let sum (+ a b)) (let _ (display sum)) (jump k sum)))
;; =>
;; (letfun main (k)
;;   (letfun f.1 (k x.2) :pinned
;;     (let stack.3 (%capture))
;;     (stop (%resume stack.3 x.2)))
;;   (call f.1 j1 1)
;;   (letcont j1 (a.4)
;;     (call f.1 j2 a.4))
;;   (letcont j2 (b.5)
;;     (let sum.6 (+ a.4 b.5))
;;     (let _.7 (display sum.6))
;;     (jump k sum.6)))
