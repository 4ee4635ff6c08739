;; Nothing reads the box.
;; drops: (%set-box!
;; prints: 1
(letfun main (k)
  (let b (%box 0))
  (let _1 (%set-box! b 1))
  (let _2 (display 1))
  (jump k 0))
;; =>
;; (letfun main (k)
;;   (let _2.1 (display 1))
;;   (jump k 0))
