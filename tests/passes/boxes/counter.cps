;; The assigned variable becomes a parameter of the loop.
;; drops: (%box
;; prints: 3
(letfun main (k)
  (let count (%box 0))
  (jump loop)
  (letcont loop () (let n (%unbox count)) (branch (< n 3) again done))
  (letcont again () (let m (+ n 1)) (let _1 (%set-box! count m)) (jump loop))
  (letcont done () (let _2 (display n)) (jump k n)))
;; =>
;; (letfun main (k)
;;   (let count.1 (values 0))
;;   (jump j1 count.1)
;;   (letcont j1 (count.2)
;;     (let n.3 (values count.2))
;;     (branch (< n.3 3) j2 j3))
;;   (letcont j2 ()
;;     (let m.4 (+ n.3 1))
;;     (let count.5 (values m.4))
;;     (let _1.6 (values (unspecified)))
;;     (jump j1 count.5))
;;   (letcont j3 ()
;;     (let _2.7 (display n.3))
;;     (jump k n.3)))
