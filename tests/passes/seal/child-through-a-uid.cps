;; Declaring the type again gives the same one.
;; keeps: (%instance?
;; prints: #t
(declared-type point 'point #f 'point-1 #f #f 'x #f)
(letfun main (k)
  (let parent (%declare-record-type 'point #f 'point-1 #f #f 'x #f))
  (let child (%declare-record-type 'pixel parent #f #f #f))
  (let q (%record child 2))
  (let is (%instance? q point))
  (let _ (display is))
  (jump k is))
