;; A part of a new pair is what was put there.
;; drops: (car
;; prints: 7
(letfun main (k)
  (let x (car '(7)))
  (let p (cons x '()))
  (let y (car p))
  (let _ (display y))
  (jump k y))
;; =>
;; (letfun main (k)
;;   (let p.1 (cons 7 '()))
;;   (let _.2 (display 7))
;;   (jump k 7))
