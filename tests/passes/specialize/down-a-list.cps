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
;;   (jump j1 7)
;;   (letcont j1 (a.1)
;;     (let _.2 (display a.1))
;;     (jump k a.1)))
