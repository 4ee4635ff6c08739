;; The first turn is copied, so the loop itself has only flonums.
;; passes: types,speculate,arguments,shrink,types,prune,shrink,unbox
;; makes: (= 0
;; prints: 1.5
(letfun main (k)
  (let n (string->number "3"))
  (jump loop 0 0)
  (letcont loop (i sum) (branch (= i n) done turn))
  (letcont turn () (let x (* i 0.5)) (let next (+ sum x)) (let j (+ i 1)) (jump loop j next))
  (letcont done () (let _ (display sum)) (jump k sum)))
;; =>
;; (letfun main (k)
;;   (let n.1 (string->number "3"))
;;   (branch (= 0 n.1) j1 j2)
;;   (letcont j1 ()
;;     (jump j3 0))
;;   (letcont j2 ()
;;     (branch (%fixnum? n.1) j4 j5))
;;   (letcont j4 ()
;;     (jump j6 1 0.0))
;;   (letcont j6 (i.2 sum.3:double)
;;     (branch (= i.2 n.1) j7 j8))
;;   (letcont j7 ()
;;     (jump j3 sum.3))
;;   (letcont j3 (sum.4)
;;     (let _.5 (display sum.4))
;;     (jump k sum.4))
;;   (letcont j8 ()
;;     (let x.6:double (* i.2 0.5))
;;     (let next.7:double (+ sum.3 x.6))
;;     (let j.8 (+ i.2 1))
;;     (jump j6 j.8 next.7))
;;   (letcont j5 () :cold
;;     (jump j9 1 0.0))
;;   (letcont j9 (i.9 sum.10:double) :cold
;;     (branch (= i.9 n.1) j10 j11))
;;   (letcont j10 () :cold
;;     (let _.11 (display sum.10))
;;     (jump k sum.10))
;;   (letcont j11 () :cold
;;     (let x.12:double (* i.9 0.5))
;;     (let next.13:double (+ sum.10 x.12))
;;     (let j.14 (+ i.9 1))
;;     (jump j9 j.14 next.13)))
