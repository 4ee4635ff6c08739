;; Only flonums enter the first field.
;; makes: (flat-fields
;; prints: 1.5
(record-type point point x tag)
(letfun main (k)
  (let p (%record point 1.5 'near))
  (let x (%record-ref p point 0 'point-x))
  (let _ (display x))
  (jump k 0))
