;; The small function is copied to both calls, and shrinking inlines the copies.
;; passes: inline,shrink,prune
;; drops: (call
;; prints: 7
(letfun main (k)
  (letfun first (k p) (let x (car p)) (jump k x))
  (let nest (car '(((7)))))
  (call first j1 nest)
  (letcont j1 (a) (call first j2 a))
  (letcont j2 (b) (let _ (display b)) (jump k b)))
;; =>
;; (letfun main (k)
;;   (let _.1 (display 7))
;;   (jump k 7))
