;; The list of lists is itself the result, so it keeps its empty ones.
;; keeps: (null?
;; prints: (() (1))
(letfun main (k)
  (letfun each (k l)
    (branch (null? l) done more)
    (letcont done () (jump k '()))
    (letcont more () (let x (car l)) (let tail (cdr l)) (call each made tail))
    (letcont made (rest) (let list (cons x rest)) (jump k list)))
  (call each j '(() (1)))
  (letcont j (all) (let _ (display all)) (jump k 0)))
