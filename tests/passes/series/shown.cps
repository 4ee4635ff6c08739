;; A tail of the list is printed.
;; keeps: (cdr
;; prints: (1 2)
(letfun main (k)
  (letfun range (k i n)
    (branch (>= i n) done more)
    (letcont done () (jump k '()))
    (letcont more () (let next (+ i 1)) (call range made next n))
    (letcont made (rest) (let list (cons i rest)) (jump k list)))
  (call range start 0 3)
  (letcont start (all) (let tail (cdr all)) (let _ (display tail)) (jump k 0)))
