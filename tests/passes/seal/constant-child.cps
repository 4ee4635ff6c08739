;; The record is of a child.
;; keeps: (%instance-ref
;; prints: 1
(declared-type point 'point #f #f #f #f 'x #f)
(declared-type pixel 'pixel point #f #f #f 'colour #f)
(letfun main (k)
  (let p (%record pixel 1 2))
  (let x (%instance-ref p point 0 'point-x))
  (let _ (display x))
  (jump k x))
;; =>
;; (declared-type point.1 'point #f #f #f #f 'x #f)
;; (declared-type pixel.2 'pixel point.1 #f #f #f 'colour #f)
;; (letfun main (k)
;;   (let p.3 (%record pixel.2 1 2))
;;   (let x.4 (%instance-ref p.3 point.1 0 'point-x))
;;   (let _.5 (display x.4))
;;   (jump k x.4))
