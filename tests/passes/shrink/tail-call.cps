;; η_k: a continuation that only passes its value on is the one that it passes it to.
;; drops: (letcont
;; prints: done
(letfun main (k)
  (letfun f (k x) (let _ (display x)) (jump k x))
  (let _ (set-global! hidden f))
  (let g (global hidden))
  (call g j 'done)
  (letcont j (result) (jump k result)))
;; =>
;; (letfun main (k)
;;   (letfun f.1 (k x.2)
;;     (let _.3 (display x.2))
;;     (jump k x.2))
;;   (let _.4 (set-global! hidden f.1))
;;   (let g.5 (global hidden))
;;   (call g.5 k 'done))
