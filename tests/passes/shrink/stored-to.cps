;; The pair is stored to between its making and the read, so the read stays.
;; keeps: (car
;; prints: 2
(letfun main (k)
  (let p (cons 1 '()))
  (let _1 (set-car! p 2))
  (let y (car p))
  (let _2 (display y))
  (jump k y))
;; =>
;; (letfun main (k)
;;   (let p.1 (cons 1 '()))
;;   (let _1.2 (set-car! p.1 2))
;;   (let y.3 (car p.1))
;;   (let _2.4 (display y.3))
;;   (jump k y.3))
