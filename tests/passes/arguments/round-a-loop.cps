;; `step` goes round unchanged, so it is what it starts as.
;; makes: 5))
;; prints: 15
(letfun main (k)
  (jump loop 0 5)
  (letcont loop (sum step) (branch (< sum 12) again done))
  (letcont again () (let next (+ sum step)) (jump loop next step))
  (letcont done () (let _ (display sum)) (jump k 0)))
;; =>
;; (letfun main (k)
;;   (jump j1 0 5)
;;   (letcont j1 (sum.1 step.2)
;;     (branch (< sum.1 12) j2 j3))
;;   (letcont j2 ()
;;     (let next.3 (+ sum.1 5))
;;     (jump j1 next.3 5))
;;   (letcont j3 ()
;;     (let _.4 (display sum.1))
;;     (jump k 0)))
