;; `size` is only ever 8.
;; makes: (display 8)
;; prints: 8
(letfun main (k)
  (let _1 (set-global! size 8))
  (let n (global size !initialized))
  (let _2 (display n))
  (jump k 0))
;; =>
;; (letfun main (k)
;;   (let _1.1 (set-global! size 8))
;;   (let n.2 (global size !initialized))
;;   (let _2.3 (display 8))
;;   (jump k 0))
