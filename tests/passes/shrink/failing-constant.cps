;; Folding would lose the error, or raise it before the output.
;; keeps: (quotient
;; prints: before
;; fails: quotient
(letfun main (k)
  (let _ (display "before"))
  (let q (quotient 1 0))
  (jump k q))
;; =>
;; (letfun main (k)
;;   (let _.1 (display "before"))
;;   (let q.2 (quotient 1 0))
;;   (jump k q.2))
