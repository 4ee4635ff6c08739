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
;;   (let nest.1 (car '(((7)))))
;;   (let x.2 (car nest.1))
;;   (let x.3 (car x.2))
;;   (let _.4 (display x.3))
;;   (jump k x.3))
