;; The vector changes while its list is walked.
;; keeps: (vector->list
;; prints: 12
(letfun main (k)
  (let v (vector 1 2))
  (let all (vector->list v))
  (jump loop all)
  (letcont loop (l) (branch (null? l) end turn))
  (letcont turn () (let x (car l)) (let _ (display x)) (let set (vector-set! v 1 9)) (let tail (cdr l)) (jump loop tail))
  (letcont end () (jump k 0)))
