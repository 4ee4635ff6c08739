;; The pair that comes out is compared with one that went in.
;; keeps: (cons
;; prints: #t
(letfun main (k)
  (let p (cons 1 2))
  (branch (list? '()) a b)
  (letcont a () (jump j p))
  (letcont b () (let q (cons 1 2)) (jump j q))
  (letcont j (pair) (let same (eq? pair p)) (let _ (display same)) (jump k same)))
;; =>
;; (letfun main (k)
;;   (let p.1 (cons 1 2))
;;   (branch (list? '()) j1 j2)
;;   (letcont j1 ()
;;     (jump j3 p.1))
;;   (letcont j2 ()
;;     (let q.2 (cons 1 2))
;;     (jump j3 q.2))
;;   (letcont j3 (pair.3)
;;     (let same.4 (eq? pair.3 p.1))
;;     (let _.5 (display same.4))
;;     (jump k same.4)))
