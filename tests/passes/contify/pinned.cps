;; `f` captures its own continuation, so it needs a frame.
;; keeps: (letfun f
;; prints: 1
(letfun main (k)
  (letfun f (k) :pinned (let stack (%capture)) (stop (%resume stack 1)))
  (call f j)
  (letcont j (x) (let _ (display x)) (jump k x)))
;; =>
;; (letfun main (k)
;;   (letfun f.1 (k) :pinned
;;     (let stack.2 (%capture))
;;     (stop (%resume stack.2 1)))
;;   (call f.1 j1)
;;   (letcont j1 (x.3)
;;     (let _.4 (display x.3))
;;     (jump k x.3)))
