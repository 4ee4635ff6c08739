;; The vector starts with a number in it, but `vector-fill!` gets hold of it unseen.
;; keeps: (number?
;; prints: symbol
(letfun main (k)
  (let v (vector 1))
  (call (primitive vector-fill!) j v 'a)
  (letcont j (_) (let x (vector-ref v 0)) (branch (number? x) yes no))
  (letcont yes () (let _1 (display 'number)) (jump k x))
  (letcont no () (let _2 (display 'symbol)) (jump k x)))
;; =>
;; (letfun main (k)
;;   (let v.1 (vector 1))
;;   (call (primitive vector-fill!) j1 v.1 'a)
;;   (letcont j1 (_.2)
;;     (let x.3 (vector-ref v.1 0))
;;     (branch (number? x.3) j2 j3))
;;   (letcont j2 ()
;;     (let _1.4 (display 'number))
;;     (jump k x.3))
;;   (letcont j3 ()
;;     (let _2.5 (display 'symbol))
;;     (jump k x.3)))
