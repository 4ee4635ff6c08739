;; `twice` is copied for each procedure that it is given, and no call is left.
;; drops: (call
;; prints: 20
(letfun main (k)
  (letfun twice (k f x) (call f j x) (letcont j (y) (call f k y)))
  (letfun double (k n) (let m (+ n n)) (jump k m))
  (let five (string->number "5"))
  (call twice j1 double five)
  (letcont j1 (a) (call twice j2 (primitive -) a))
  (letcont j2 (b) (let _ (display b)) (jump k b)))
;; =>
;; (letfun main (k)
;;   (let five.1 (string->number "5"))
;;   (let m.2 (+ five.1 five.1))
;;   (let m.3 (+ m.2 m.2))
;;   (let y.4 (- m.3))
;;   (let b.5 (- y.4))
;;   (let _.6 (display b.5))
;;   (jump k b.5))
