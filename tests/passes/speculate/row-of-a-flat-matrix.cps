;; The limit is compared with the length less the row's offset.
;; passes: speculate,arguments,shrink,types,prune,shrink,checks
;; makes: (vector-ref !bounds
;; prints: 12
(letfun main (k)
  (let row (string->number "2"))
  (let n (string->number "2"))
  (let port (open-input-string "#(1 2 4 8)"))
  (let v (read port))
  (jump loop 0 0)
  (letcont loop (i s) (branch (= i n) done turn))
  (letcont turn () (let at (+ row i)) (let x (vector-ref v at)) (let t (+ s x)) (let j (+ i 1)) (jump loop j t))
  (letcont done () (let _ (display s)) (jump k s)))
