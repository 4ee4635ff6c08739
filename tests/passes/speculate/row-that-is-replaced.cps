;; The loop stores to the vector that holds the row, so it reads the row on each turn.
;; keeps: (eq?
;; prints: 3#f
(letfun main (k)
  (let m (vector '#(1 1)))
  (jump loop 0 0)
  (letcont loop (i s) (branch (= i 2) done turn))
  (letcont turn ()
    (let row (vector-ref m 0))
    (let x (vector-ref row i))
    (let _1 (vector-set! m 0 '#(2 2)))
    (let t (+ s x))
    (let j (+ i 1))
    (jump loop j t))
  (letcont done () (let _2 (display s)) (let same (eq? s m)) (let _3 (display same)) (jump k s)))
;; =>
;; (constant constant.1 #(2 2))
;; (letfun main (k)
;;   (let m.2 (vector #(1 1)))
;;   (jump j1 0 0)
;;   (letcont j1 (i.3 s.4)
;;     (branch (%small? i.3) j2 j3))
;;   (letcont j2 ()
;;     (branch (vector? m.2) j4 j5))
;;   (letcont j4 ()
;;     (branch (%fixnum? s.4) j6 j7))
;;   (letcont j6 ()
;;     (let t.5 (vector-length m.2))
;;     (jump j8 i.3 s.4))
;;   (letcont j8 (i.6 s.7)
;;     (branch (= i.6 2) j9 j10))
;;   (letcont j9 ()
;;     (jump j11 s.7))
;;   (letcont j10 ()
;;     (branch (%index? 0 t.5) j12 j13))
;;   (letcont j12 ()
;;     (let row.8 (vector-ref m.2 0))
;;     (let x.9 (vector-ref row.8 i.6))
;;     (branch (%index? 0 t.5) j14 j15))
;;   (letcont j14 ()
;;     (let _1.10 (vector-set! m.2 0 constant.1))
;;     (branch (%fixnum? x.9) j16 j17))
;;   (letcont j16 ()
;;     (let t.11 (+ s.7 x.9))
;;     (branch (%fixnum? t.11) j18 j19))
;;   (letcont j18 ()
;;     (let j.12 (+ i.6 1))
;;     (branch (%fixnum? j.12) j20 j21))
;;   (letcont j20 ()
;;     (branch (%fixnum? t.11) j22 j23))
;;   (letcont j22 ()
;;     (jump j8 j.12 t.11))
;;   (letcont j23 () :cold
;;     (jump j24 t.11 j.12))
;;   (letcont j21 () :cold
;;     (jump j24 t.11 j.12))
;;   (letcont j19 () :cold
;;     (jump j25 i.6 t.11))
;;   (letcont j17 () :cold
;;     (jump j26 i.6 s.7 x.9))
;;   (letcont j15 () :cold
;;     (jump j27 i.6 s.7 x.9))
;;   (letcont j13 () :cold
;;     (jump j28 i.6 s.7))
;;   (letcont j7 () :cold
;;     (jump j29 i.3 s.4))
;;   (letcont j5 () :cold
;;     (jump j29 i.3 s.4))
;;   (letcont j3 () :cold
;;     (jump j29 i.3 s.4))
;;   (letcont j29 (i.13 s.14) :cold
;;     (jump j30 i.13 s.14))
;;   (letcont j30 (i.15 s.16) :cold
;;     (branch (= i.15 2) j31 j32))
;;   (letcont j31 ()
;;     (jump j11 s.16))
;;   (letcont j11 (s.17)
;;     (let _2.18 (display s.17))
;;     (let same.19 (eq? s.17 m.2))
;;     (let _3.20 (display same.19))
;;     (jump k s.17))
;;   (letcont j32 () :cold
;;     (jump j28 i.15 s.16))
;;   (letcont j28 (i.21 s.22) :cold
;;     (let row.23 (vector-ref m.2 0))
;;     (let x.24 (vector-ref row.23 i.21))
;;     (jump j27 i.21 s.22 x.24))
;;   (letcont j27 (i.25 s.26 x.27) :cold
;;     (let _1.28 (vector-set! m.2 0 constant.1))
;;     (jump j26 i.25 s.26 x.27))
;;   (letcont j26 (i.29 s.30 x.31) :cold
;;     (let t.32 (+ s.30 x.31))
;;     (jump j25 i.29 t.32))
;;   (letcont j25 (i.33 t.34) :cold
;;     (let j.35 (+ i.33 1))
;;     (jump j24 t.34 j.35))
;;   (letcont j24 (t.36 j.37) :cold
;;     (jump j1 j.37 t.36)))
