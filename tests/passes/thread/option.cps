;; Each path knows whether it passes a pair, so none is made and none is tested for.
;; passes: thread,shrink,prune
;; drops: (cons
;; prints: 4
(letfun main (k)
  (let n (string->number "4"))
  (branch (even? n) some none)
  (letcont some () (let p (cons 'ok n)) (jump j p))
  (letcont none () (jump j #f))
  (letcont j (r) (branch (pair? r) yes no))
  (letcont yes () (let x (cdr r)) (let _ (display x)) (jump k x))
  (letcont no () (jump k #f)))
;; =>
;; (letfun main (k)
;;   (let n.1 (string->number "4"))
;;   (branch (even? n.1) j1 j2)
;;   (letcont j1 ()
;;     (let _.2 (display n.1))
;;     (jump k n.1))
;;   (letcont j2 ()
;;     (jump k #f)))
