;; The first turn is copied, so the loop itself has only flonums.
;; passes: types,speculate,arguments,shrink,types,prune,shrink,unbox
;; makes: (+ 0
;; prints: 1.5
(letfun main (k)
  (let n (string->number "3"))
  (jump loop 0 0)
  (letcont loop (i sum) (branch (= i n) done turn))
  (letcont turn () (let x (* i 0.5)) (let next (+ sum x)) (let j (+ i 1)) (jump loop j next))
  (letcont done () (let _ (display sum)) (jump k sum)))
