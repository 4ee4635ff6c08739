;; The index was within the vector of the turn before.
;; keeps: (vector-ref v
;; prints: c
;; fails: out of range
(letfun main (k)
  (let i (car '(2)))
  (jump loop '(#(a b c) #(a)))
  (letcont loop (rest)
    (let v (car rest)) (let x (vector-ref v i)) (let _ (display x))
    (let more (cdr rest)) (jump loop more)))
;; =>
;; (letfun main (k)
;;   (let i.1 (car '(2)))
;;   (jump j1 '(#(a b c) #(a)))
;;   (letcont j1 (rest.2)
;;     (let v.3 (car rest.2))
;;     (let x.4 (vector-ref v.3 i.1))
;;     (let _.5 (display x.4))
;;     (let more.6 (cdr rest.2:pair))
;;     (jump j1 more.6)))
