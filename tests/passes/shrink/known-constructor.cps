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
;;   (let x.1 (car '(7)))
;;   (let p.2 (cons x.1 '()))
;;   (let _.3 (display x.1))
;;   (jump k x.1))
