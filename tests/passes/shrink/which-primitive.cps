;; A primitive is itself and no other procedure.
;; drops: (eq?
;; prints: (#t #f #f)
(letfun main (k)
  (letfun f (k x) (jump k x))
  (let a (eq? (primitive car) (primitive car)))
  (let b (eq? (primitive car) (primitive cdr)))
  (let c (eq? f (primitive car)))
  (let all (list a b c))
  (let _ (display all))
  (jump k all))
;; =>
;; (letfun main (k)
;;   (let all.1 (list #t #f #f))
;;   (let _.2 (display all.1))
;;   (jump k all.1))
