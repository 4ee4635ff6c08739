;; The pair moves to the branch that needs it.
;; drops: (let p.2 (cons
;; prints: 4
(letfun main (k)
  (let n (string->number "4"))
  (let p (cons n n))
  (let m (+ n 0))
  (branch (even? m) good bad)
  (letcont good () (let _ (display n)) (jump k n))
  (letcont bad () (stop (error "odd" p))))
;; =>
;; (letfun main (k)
;;   (let n.1 (string->number "4"))
;;   (let m.2 (+ n.1 0))
;;   (branch (even? m.2) j1 j2)
;;   (letcont j1 ()
;;     (let _.3 (display n.1))
;;     (jump k n.1))
;;   (letcont j2 ()
;;     (let p.4 (cons n.1 n.1))
;;     (stop (error "odd" p.4))))
