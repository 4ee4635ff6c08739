;; The call of `count` in its own body becomes a jump.
;; drops: (call count
;; prints: 0
(letfun main (k)
  (letfun count (k n)
    (branch (> n 0) again done)
    (letcont again () (let m (- n 1)) (call count k m))
    (letcont done () (let _ (display n)) (jump k n)))
  (call count k 3))
;; =>
;; (letfun main (k)
;;   (letfun count.1 (k n.2)
;;     (jump j1 n.2)
;;     (letcont j1 (n.3)
;;       (branch (> n.3 0) j2 j3))
;;     (letcont j2 ()
;;       (let m.4 (- n.3 1))
;;       (jump j1 m.4))
;;     (letcont j3 ()
;;       (let _.5 (display n.3))
;;       (jump k n.3)))
;;   (call count.1 k 3))
