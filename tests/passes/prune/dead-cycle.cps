;; `junk` only feeds itself, so it goes with the pairs that it is made of.
;; drops: (cons
;; prints: done
(letfun main (k)
  (jump loop '(1 2 3) '())
  (letcont loop (rest junk) (branch (pair? rest) again done))
  (letcont again () (let more (cons rest junk)) (let next (cdr rest)) (jump loop next more))
  (letcont done () (let _ (display 'done)) (jump k 0)))
;; =>
;; (letfun main (k)
;;   (jump j1 '(1 2 3))
;;   (letcont j1 (rest.1)
;;     (branch (pair? rest.1) j2 j3))
;;   (letcont j2 ()
;;     (let next.2 (cdr rest.1))
;;     (jump j1 next.2))
;;   (letcont j3 ()
;;     (let _.3 (display 'done))
;;     (jump k 0)))
