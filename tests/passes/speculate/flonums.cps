;; The product suggests a flonum, so the code after the read gets a version for one.
;; makes: (%flonum?
;; prints: 4.5
(letfun main (k)
  (letfun f (k p)
    (let x (car p)) (let y (* x x)) (let z (* y 2.0)) (jump k z))
  (let _1 (set-global! hidden f))
  (call f j '(1.5))
  (letcont j (z) (let _2 (display z)) (jump k z)))
;; =>
;; (letfun main (k)
;;   (letfun f.1 (k p.2)
;;     (let x.3 (car p.2))
;;     (branch (%flonum? x.3) j1 j2)
;;     (letcont j1 ()
;;       (let x.4 (inexact x.3))
;;       (let y.5 (* x.4 x.4))
;;       (let z.6 (* y.5 2.0))
;;       (jump k z.6))
;;     (letcont j2 () :cold
;;       (let y.7 (* x.3 x.3))
;;       (let z.8 (* y.7 2.0))
;;       (jump k z.8)))
;;   (let _1.9 (set-global! hidden f.1))
;;   (call f.1 j3 '(1.5))
;;   (letcont j3 (z.10)
;;     (let _2.11 (display z.10))
;;     (jump k z.10)))
