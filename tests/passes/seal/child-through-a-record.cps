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
;; =>
;; (declared-type point.1 'point #f #f #f #f 'x #f)
;; (letfun main (k)
;;   (let p.2 (%record point.1 1))
;;   (let parent.3 (%record-type-of p.2))
;;   (let child.4 (%declare-record-type 'pixel parent.3 #f #f #f))
;;   (let q.5 (%record child.4 2))
;;   (let is.6 (%instance? q.5 point.1))
;;   (let _.7 (display is.6))
;;   (jump k is.6))
