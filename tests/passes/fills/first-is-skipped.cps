;; The loop starts at 1, so a 0 is seen.
;; passes: types,fills
;; keeps: n.1 0)
;; prints: #(0 0.5)
(letfun main (k)
  (let n (string->number "2"))
  (let v (make-vector n 0))
  (jump loop 1)
  (letcont loop (i) (branch (>= i n) done turn))
  (letcont turn () (let x (* i 0.5)) (let _ (vector-set! v i x)) (let j (+ i 1)) (jump loop j))
  (letcont done () (let _2 (display v)) (jump k #t)))
