;; No type extends `point`, so its accessor is exact.
;; makes: (%record-ref
;; prints: 1
(declared-type point 'point #f #f #f #f 'x #f)
(letfun main (k)
  (let p (%record point 1))
  (let x (%instance-ref p point 0 'point-x))
  (let _ (display x))
  (jump k x))
;; =>
;; (declared-type point.1 'point #f #f #f #f 'x #f)
;; (letfun main (k)
;;   (let p.2 (%record point.1 1))
;;   (let x.3 (%record-ref p.2 point.1 0 'point-x))
;;   (let _.4 (display x.3))
;;   (jump k x.3))
