;; The limit is compared with the length once. An overflow goes on in the generic copy.
;; passes: speculate,arguments,shrink,types,prune,shrink,checks
;; makes: (vector-ref !bounds
;; prints: 2305843009213693953
(letfun main (k)
  (letfun sum (k v n)
    (jump loop 0 0)
    (letcont loop (i s) (branch (= i n) done turn))
    (letcont turn () (let x (vector-ref v i)) (let t (+ s x)) (let j (+ i 1)) (jump loop j t))
    (letcont done () (jump k s)))
  (let n (string->number "3"))
  (let items (vector 1152921504606846975 1152921504606846975 3))
  (call sum show items n)
  (letcont show (s) (let _2 (display s)) (jump k s)))
;; =>
;; (letfun main (k)
;;   (let n.1 (string->number "3"))
;;   (let items.2 (vector 1152921504606846975 1152921504606846975 3))
;;   (jump j1 0 0)
;;   (letcont j1 (i.3 s.4)
;;     (branch (%small? i.3:fixnum) j2 j3))
;;   (letcont j2 ()
;;     (branch (%fixnum? n.1) j4 j5))
;;   (letcont j4 ()
;;     (branch (%fixnum? s.4:fixnum/bignum) j6 j7))
;;   (letcont j6 ()
;;     (branch (<= i.3:fixnum n.1:fixnum) j8 j9))
;;   (letcont j8 ()
;;     (branch (<= n.1:fixnum 3) j10 j11))
;;   (letcont j10 ()
;;     (jump j12 i.3 s.4))
;;   (letcont j12 (i.5 s.6)
;;     (branch (>= i.5:fixnum n.1:fixnum) j13 j14))
;;   (letcont j13 ()
;;     (jump j15 s.6))
;;   (letcont j14 ()
;;     (let x.7 (vector-ref !bounds items.2:vector i.5:fixnum))
;;     (let t.8 (+ s.6:fixnum x.7:fixnum))
;;     (branch (%fixnum? t.8:fixnum/bignum) j16 j17))
;;   (letcont j16 ()
;;     (let j.9 (+ !overflow i.5:fixnum 1))
;;     (jump j12 j.9 t.8))
;;   (letcont j17 () :cold
;;     (jump j18 i.5 t.8))
;;   (letcont j11 () :cold
;;     (jump j19))
;;   (letcont j9 () :cold
;;     (jump j19))
;;   (letcont j7 () :cold
;;     (jump j19))
;;   (letcont j5 () :cold
;;     (jump j19))
;;   (letcont j3 () :cold
;;     (jump j19))
;;   (letcont j19 () :cold
;;     (branch (= i.3:fixnum n.1) j20 j21))
;;   (letcont j20 ()
;;     (jump j15 s.4))
;;   (letcont j15 (s.10)
;;     (let _2.11 (display s.10))
;;     (jump k s.10))
;;   (letcont j21 () :cold
;;     (let x.12 (vector-ref items.2:vector i.3:fixnum))
;;     (let t.13 (+ s.4:fixnum/bignum x.12:fixnum))
;;     (jump j18 i.3 t.13))
;;   (letcont j18 (i.14 t.15) :cold
;;     (let j.16 (+ !overflow i.14:fixnum 1))
;;     (jump j1 j.16 t.15)))
