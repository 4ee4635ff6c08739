;; What `car` has accepted is not null.
;; drops: (null?
;; prints: 1
(letfun main (k)
  (let x (car '((1))))
  (let a (car x))
  (branch (null? x) empty full)
  (letcont empty () (jump k 0))
  (letcont full () (let _ (display a)) (jump k a)))
;; =>
;; (letfun main (k)
;;   (let x.1 (car '((1))))
;;   (let a.2 (car x.1))
;;   (jump j1)
;;   (letcont j1 ()
;;     (let _.3 (display a.2))
;;     (jump k a.2)))
