;; The call of `f` needs a frame on each turn anyway.
;; keeps: (cdr
;; prints: ba
(letfun main (k)
  (letfun each (k f x)
    (branch (pair? x) more none)
    (letcont none () (jump k 0))
    (letcont more () (let d (cdr x)) (call each visit f d))
    (letcont visit (_) (let a (car x)) (call f k a)))
  (call each k (primitive display) '(a b)))
;; =>
;; (letfun main (k)
;;   (letfun each.1 (k f.2 x.3)
;;     (branch (pair? x.3) j1 j2)
;;     (letcont j1 ()
;;       (let d.4 (cdr x.3))
;;       (call each.1 j3 f.2 d.4))
;;     (letcont j3 (_.5)
;;       (let a.6 (car x.3))
;;       (call f.2 k a.6))
;;     (letcont j2 ()
;;       (jump k 0)))
;;   (call each.1 k (primitive display) '(a b)))
