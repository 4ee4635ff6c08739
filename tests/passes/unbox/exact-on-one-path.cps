;; The sum starts as an exact zero.
;; keeps: (sum.1)
;; prints: 1.5
(letfun main (k)
  (jump loop 0)
  (letcont loop (sum) (branch (< sum 1) again done))
  (letcont again () (let next (+ sum 1.5)) (jump loop next))
  (letcont done () (let _ (display sum)) (jump k 0)))
;; =>
;; (letfun main (k)
;;   (jump j1 0)
;;   (letcont j1 (sum.1)
;;     (branch (< sum.1 1) j2 j3))
;;   (letcont j2 ()
;;     (let next.2:double (+ sum.1 1.5))
;;     (jump j1 next.2))
;;   (letcont j3 ()
;;     (let _.3 (display sum.1))
;;     (jump k 0)))
