;; The type is never passed as a value, but a record gives it away, and a child is then declared.
;; keeps: (%instance?
;; prints: #t
(declared-type point 'point #f #f #f #f 'x #f)
(letfun main (k)
  (let p (%record point 1))
  (let parent (%record-type-of p))
  (let child (%declare-record-type 'pixel parent #f #f #f))
  (let q (%record child 2))
  (let is (%instance? q point))
  (let _ (display is))
  (jump k is))
