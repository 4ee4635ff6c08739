;; Each `cons` makes a pair of its own.
;; keeps: (cons
;; prints: #f
(letfun main (k)
  (let p (cons 1 2))
  (let q (cons 1 2))
  (let same (eq? p q))
  (let _ (display same))
  (jump k same))
;; =>
;; (letfun main (k)
;;   (let p.1 (cons 1 2))
;;   (let q.2 (cons 1 2))
;;   (let same.3 (eq? p.1 q.2))
;;   (let _.4 (display same.3))
;;   (jump k same.3))
