;; Each parameter gets the other's value on the next turn.
;; keeps: (display a
;; prints: 12
(letfun main (k)
  (jump loop 1 2)
  (letcont loop (a b) (let _ (display a)) (branch (< a b) again done))
  (letcont again () (jump loop b a))
  (letcont done () (jump k 0)))
;; =>
;; (letfun main (k)
;;   (jump j1 1 2)
;;   (letcont j1 (a.1 b.2)
;;     (let _.3 (display a.1))
;;     (branch (< a.1 b.2) j2 j3))
;;   (letcont j2 ()
;;     (jump j1 b.2 a.1))
;;   (letcont j3 ()
;;     (jump k 0)))
