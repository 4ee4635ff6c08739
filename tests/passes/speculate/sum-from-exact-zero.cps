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
;;     (jump j4 1 0.0))
;;   (letcont j4 (i.2 sum.3:double)
;;     (branch (%fixnum? n.1) j5 j6))
;;   (letcont j5 ()
;;     (jump j7 i.2 sum.3))
;;   (letcont j7 (i.4 sum.5:double)
;;     (branch (= i.4 n.1) j8 j9))
;;   (letcont j8 ()
;;     (jump j3 sum.5))
;;   (letcont j3 (sum.6)
;;     (let _.7 (display sum.6))
;;     (jump k sum.6))
;;   (letcont j9 ()
;;     (let x.8:double (* i.4 0.5))
;;     (let next.9:double (+ sum.5 x.8))
;;     (let j.10 (+ i.4 1))
;;     (jump j7 j.10 next.9))
;;   (letcont j6 () :cold
;;     (branch (= i.2 n.1) j10 j11))
;;   (letcont j10 () :cold
;;     (let _.11 (display sum.3))
;;     (jump k sum.3))
;;   (letcont j11 () :cold
;;     (let x.12:double (* i.2 0.5))
;;     (let next.13:double (+ sum.3 x.12))
;;     (let j.14 (+ i.2 1))
;;     (jump j4 j.14 next.13)))
