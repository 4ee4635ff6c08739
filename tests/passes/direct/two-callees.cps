;; The store brings a second one.
;; keeps: (call g
;; prints: 2
(letfun main (k)
  (letfun one (k) (let _ (display 1)) (jump k 1))
  (letfun two (k) (let _ (display 2)) (jump k 2))
  (let p (cons one '()))
  (let _ (set-car! p two))
  (let g (car p))
  (call g k))
;; =>
;; (letfun main (k)
;;   (letfun one.1 (k)
;;     (let _.2 (display 1))
;;     (jump k 1))
;;   (letfun two.3 (k)
;;     (let _.4 (display 2))
;;     (jump k 2))
;;   (let p.5 (cons one.1 '()))
;;   (let _.6 (set-car! p.5 two.3))
;;   (let g.7 (car p.5))
;;   (call g.7 k))
