;; Nothing but flonums enters the vector, and its error is that of any other.
;; passes: types,flatten
;; makes: (%doubles-ref
;; prints: 4.0
;; fails: vector-ref: index out of range for length 3: 3
(letfun main (k)
  (let v (make-vector 3 1.5))
  (let _1 (vector-set! v 1 2.5))
  (let x (vector-ref v 0))
  (let y (vector-ref v 1))
  (let sum (+ x y))
  (let _2 (display sum))
  (let z (vector-ref v 3))
  (jump k z))
;; =>
;; (letfun main (k)
;;   (let v.1 (%make-doubles 3 1.5))
;;   (let _1.2 (%doubles-set! v.1 1 2.5))
;;   (let x.3 (%doubles-ref v.1 0))
;;   (let y.4 (%doubles-ref v.1 1))
;;   (let sum.5 (+ x.3 y.4))
;;   (let _2.6 (display sum.5))
;;   (let z.7 (%doubles-ref v.1 3))
;;   (jump k z.7))
