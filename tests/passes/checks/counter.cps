;; The index starts at zero and is tested against the length.
;; makes: (vector-ref !bounds
;; prints: ab
(letfun main (k)
  (let v (car '(#(a b))))
  (let n (vector-length v))
  (jump loop 0)
  (letcont loop (i) (branch (< i n) again done))
  (letcont again () (let x (vector-ref v i)) (let _ (display x)) (let next (+ i 1)) (jump loop next))
  (letcont done () (jump k 0)))
;; =>
;; (letfun main (k)
;;   (let v.1 (car '(#(a b))))
;;   (let n.2 (vector-length v.1))
;;   (jump j1 0)
;;   (letcont j1 (i.3)
;;     (branch (< i.3:fixnum n.2:fixnum) j2 j3))
;;   (letcont j2 ()
;;     (let x.4 (vector-ref !bounds v.1:vector i.3:fixnum))
;;     (let _.5 (display x.4))
;;     (let next.6 (+ !overflow i.3:fixnum 1))
;;     (jump j1 next.6))
;;   (letcont j3 ()
;;     (jump k 0)))
