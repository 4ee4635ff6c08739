;; The loop only walks the list, so it counts in its place, though it has effects.
;; drops: (cdr
;; prints: 012
(letfun main (k)
  (letfun range (k i n)
    (branch (>= i n) done more)
    (letcont done () (jump k '()))
    (letcont more () (let next (+ i 1)) (call range made next n))
    (letcont made (rest) (let list (cons i rest)) (jump k list)))
  (call range start 0 3)
  (letcont start (all) (jump loop all))
  (letcont loop (l) (branch (null? l) end turn))
  (letcont turn () (let x (car l)) (let _ (display x)) (let tail (cdr l)) (jump loop tail))
  (letcont end () (jump k 0)))
