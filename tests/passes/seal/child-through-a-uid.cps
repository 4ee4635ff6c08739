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
;; =>
;; (declared-type point.1 'point #f 'point-1 #f #f 'x #f)
;; (letfun main (k)
;;   (let parent.2 (%declare-record-type 'point #f 'point-1 #f #f 'x #f))
;;   (let child.3 (%declare-record-type 'pixel parent.2 #f #f #f))
;;   (let q.4 (%record child.3 2))
;;   (let is.5 (%instance? q.4 point.1))
;;   (let _.6 (display is.5))
;;   (jump k is.5))
