;; One vector is given an exact number, and `equal?` finds the other inside a pair.
;; passes: types,flatten
;; keeps: (make-vector
;; prints: 2#t
(letfun main (k)
  (let v (make-vector 2 1.5))
  (let _1 (vector-set! v 1 2))
  (let x (vector-ref v 1))
  (let _2 (display x))
  (let w (make-vector 1 0.5))
  (let p (cons w '()))
  (let same (equal? p '(#(0.5))))
  (let _3 (display same))
  (jump k same))
;; =>
;; (letfun main (k)
;;   (let v.1 (make-vector 2 1.5))
;;   (let _1.2 (vector-set! v.1 1 2))
;;   (let x.3 (vector-ref v.1 1))
;;   (let _2.4 (display x.3))
;;   (let w.5 (make-vector 1 0.5))
;;   (let p.6 (cons w.5 '()))
;;   (let same.7 (equal? p.6 '(#(0.5))))
;;   (let _3.8 (display same.7))
;;   (jump k same.7))
