;; Only `f` is ever in the pair.
;; makes: (direct f
;; prints: 1
(letfun main (k)
  (letfun f (k x) (let _ (display x)) (jump k x))
  (let p (cons f '()))
  (let g (car p))
  (call g k 1))
;; =>
;; (letfun main (k)
;;   (letfun f.1 (k x.2)
;;     (let _.3 (display x.2))
;;     (jump k x.2))
;;   (let p.4 (cons f.1 '()))
;;   (let g.5 (car p.4))
;;   (call (direct f.1 g.5) k 1))
