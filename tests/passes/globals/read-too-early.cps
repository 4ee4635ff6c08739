;; The read comes before the definition, and must fail.
;; keeps: (%initialized n
;; fails: before its initialization
(letfun main (k)
  (let n (global size))
  (let checked (%initialized n 'size))
  (let _ (set-global! size 8))
  (jump k checked))
;; =>
;; (letfun main (k)
;;   (let n.1 (global size))
;;   (let checked.2 (%initialized n.1 'size))
;;   (let _.3 (set-global! size 8))
;;   (jump k checked.2))
