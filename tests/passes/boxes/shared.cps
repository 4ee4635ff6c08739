;; A closure assigns the variable too.
;; keeps: (%box
;; prints: 1
(letfun main (k)
  (let count (%box 0))
  (letfun bump (k) (let _ (%set-box! count 1)) (jump k 0))
  (call bump j)
  (letcont j (_1) (let n (%unbox count)) (let _2 (display n)) (jump k n)))
;; =>
;; (letfun main (k)
;;   (let count.1 (%box 0))
;;   (letfun bump.2 (k)
;;     (let _.3 (%set-box! count.1 1))
;;     (jump k 0))
;;   (call bump.2 j1)
;;   (letcont j1 (_1.4)
;;     (let n.5 (%unbox count.1))
;;     (let _2.6 (display n.5))
;;     (jump k n.5)))
