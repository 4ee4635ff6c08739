;; The limit is compared with the length less the row's offset.
;; passes: speculate,arguments,shrink,types,prune,shrink,checks
;; makes: (vector-ref !bounds
;; prints: 12
(letfun main (k)
  (let row (string->number "2"))
  (let n (string->number "2"))
  (let port (open-input-string "#(1 2 4 8)"))
  (let v (read port))
  (jump loop 0 0)
  (letcont loop (i s) (branch (= i n) done turn))
  (letcont turn () (let at (+ row i)) (let x (vector-ref v at)) (let t (+ s x)) (let j (+ i 1)) (jump loop j t))
  (letcont done () (let _ (display s)) (jump k s)))
;; =>
;; (letfun main (k)
;;   (let row.1 (string->number "2"))
;;   (let n.2 (string->number "2"))
;;   (let port.3 (open-input-string "#(1 2 4 8)"))
;;   (let v.4 (read port.3))
;;   (jump j1 0 0)
;;   (letcont j1 (i.5 s.6)
;;     (branch (%small? i.5:fixnum) j2 j3))
;;   (letcont j2 ()
;;     (branch (%fixnum? n.2) j4 j5))
;;   (letcont j4 ()
;;     (branch (%small? row.1) j6 j7))
;;   (letcont j6 ()
;;     (branch (vector? v.4) j8 j9))
;;   (letcont j8 ()
;;     (branch (%fixnum? s.6:number) j10 j11))
;;   (letcont j10 ()
;;     (branch (<= i.5:fixnum n.2:fixnum) j12 j13))
;;   (letcont j12 ()
;;     (branch (>= row.1:fixnum 0) j14 j15))
;;   (letcont j14 ()
;;     (let t.7 (vector-length v.4:vector))
;;     (let t.8 (- !overflow t.7:fixnum row.1:fixnum))
;;     (branch (<= n.2:fixnum t.8:fixnum) j16 j17))
;;   (letcont j16 ()
;;     (jump j18 i.5 s.6))
;;   (letcont j18 (i.9 s.10)
;;     (branch (>= i.9:fixnum n.2:fixnum) j19 j20))
;;   (letcont j19 ()
;;     (jump j21 s.10))
;;   (letcont j20 ()
;;     (let at.11 (+ !overflow row.1:fixnum i.9:fixnum))
;;     (let x.12 (vector-ref !bounds v.4:vector at.11:fixnum))
;;     (branch (%fixnum? x.12) j22 j23))
;;   (letcont j22 ()
;;     (let t.13 (+ s.10:fixnum x.12:fixnum))
;;     (branch (%fixnum? t.13:fixnum/bignum) j24 j25))
;;   (letcont j24 ()
;;     (let j.14 (+ !overflow i.9:fixnum 1))
;;     (jump j18 j.14 t.13))
;;   (letcont j25 () :cold
;;     (jump j26 i.9 t.13))
;;   (letcont j23 () :cold
;;     (jump j27 i.9 s.10 x.12))
;;   (letcont j17 () :cold
;;     (jump j28))
;;   (letcont j15 () :cold
;;     (jump j28))
;;   (letcont j13 () :cold
;;     (jump j28))
;;   (letcont j11 () :cold
;;     (jump j28))
;;   (letcont j9 () :cold
;;     (jump j28))
;;   (letcont j7 () :cold
;;     (jump j28))
;;   (letcont j5 () :cold
;;     (jump j28))
;;   (letcont j3 () :cold
;;     (jump j28))
;;   (letcont j28 () :cold
;;     (branch (= i.5:fixnum n.2) j29 j30))
;;   (letcont j29 ()
;;     (jump j21 s.6))
;;   (letcont j21 (s.15)
;;     (let _.16 (display s.15))
;;     (jump k s.15))
;;   (letcont j30 () :cold
;;     (let at.17 (+ row.1 i.5:fixnum))
;;     (let x.18 (vector-ref v.4 at.17:number))
;;     (jump j27 i.5 s.6 x.18))
;;   (letcont j27 (i.19 s.20 x.21) :cold
;;     (let t.22 (+ s.20:number x.21))
;;     (jump j26 i.19 t.22))
;;   (letcont j26 (i.23 t.24) :cold
;;     (let j.25 (+ !overflow i.23:fixnum 1))
;;     (jump j1 j.25 t.24)))
