;; The pair goes round as its parts, and is made once, where it is printed.
;; passes: aggregates,shrink,prune
;; drops: (cons
;; prints: (21 . 34)
(letfun main (k)
  (let start (cons 0 1))
  (jump loop start)
  (letcont loop (p) (let a (car p)) (branch (> a 20) done turn))
  (letcont turn () (let b (cdr p)) (let c (+ a b)) (let q (cons b c)) (jump loop q))
  (letcont done () (let _ (display p)) (jump k a)))
;; =>
;; (letfun main (k)
;;   (jump j1 0 1)
;;   (letcont j1 (a.1 b.2)
;;     (branch (> a.1 20) j2 j3))
;;   (letcont j2 ()
;;     (let p.3 (cons a.1 b.2))
;;     (let _.4 (display p.3))
;;     (jump k a.1))
;;   (letcont j3 ()
;;     (let c.5 (+ a.1 b.2))
;;     (jump j1 b.2 c.5)))
