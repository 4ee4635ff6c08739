;; `size` has two values in its time.
;; keeps: (display n
;; prints: 9
(letfun main (k)
  (let _1 (set-global! size 8))
  (let _2 (set-global! size 9))
  (let n (global size !initialized))
  (let _3 (display n))
  (jump k 0))
;; =>
;; (letfun main (k)
;;   (let _1.1 (set-global! size 8))
;;   (let _2.2 (set-global! size 9))
;;   (let n.3 (global size !initialized))
;;   (let _3.4 (display n.3))
;;   (jump k 0))
