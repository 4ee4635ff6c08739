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
