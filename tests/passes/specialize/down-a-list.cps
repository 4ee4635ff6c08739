;; The recursion is unrolled for as long as the rest list that it goes down gets shorter.
;; passes: specialize,prune
;; drops: (apply
;; prints: 7
(letfun main (k)
  (letfun pipe (k x . stages)
    (branch (null? stages) done more)
    (letcont done () (jump k x))
    (letcont more () (let f (car stages)) (call f j x))
    (letcont j (y) (let rest (cdr stages)) (apply pipe k y rest)))
  (let nest (car '(((7)))))
  (call pipe j nest (primitive car) (primitive car))
  (letcont j (a) (let _ (display a)) (jump k a)))
;; =>
;; (letfun main (k)
;;   (let nest.1 (car '(((7)))))
;;   (let y.2 (car nest.1))
;;   (let y.3 (car y.2))
;;   (jump j1 y.3)
;;   (letcont j1 (a.4)
;;     (let _.5 (display a.4))
;;     (jump k a.4)))
