;; Every turn must see the same pair.
;; keeps: (let p.1 (cons
;; prints: 012
(letfun main (k)
  (let p (cons 0 0))
  (branch (list? '()) enter done)
  (letcont enter () (jump loop))
  (letcont loop () (let n (car p)) (let _ (display n)) (let m (+ n 1)) (let stored (set-car! p m)) (branch (< m 3) loop done))
  (letcont done () (jump k #f)))
;; =>
;; (letfun main (k)
;;   (let p.1 (cons 0 0))
;;   (branch (list? '()) j1 j2)
;;   (letcont j1 ()
;;     (jump j3))
;;   (letcont j3 ()
;;     (let n.2 (car p.1))
;;     (let _.3 (display n.2))
;;     (let m.4 (+ n.2 1))
;;     (let stored.5 (set-car! p.1 m.4))
;;     (branch (< m.4 3) j3 j2))
;;   (letcont j2 ()
;;     (jump k #f)))
