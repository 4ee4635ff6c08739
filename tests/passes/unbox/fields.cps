;; Only flonums enter the first field.
;; makes: (flat-fields
;; prints: 1.5
(record-type point point x tag)
(letfun main (k)
  (let p (%record point 1.5 'near))
  (let x (%record-ref p point 0 'point-x))
  (let _ (display x))
  (jump k 0))
;; =>
;; (record-type point.1 point x tag)
;; (flat-fields point.1 0)
;; (letfun main (k)
;;   (let p.2 (%record point.1 1.5 'near))
;;   (let x.3:double (%record-ref p.2 point.1 0 'point-x))
;;   (let _.4 (display x.3))
;;   (jump k 0))
