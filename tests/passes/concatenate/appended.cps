;; An empty list is passed by a tail call.
;; makes: (call each k
;; prints: (1 2)
(letfun main (k)
  (letfun each (k l)
    (branch (null? l) done more)
    (letcont done () (jump k '()))
    (letcont more () (let x (car l)) (let tail (cdr l)) (call each made tail))
    (letcont made (rest) (let list (append x rest)) (jump k list)))
  (call each j '(() (1) () (2)))
  (letcont j (all) (let _ (display all)) (jump k 0)))
