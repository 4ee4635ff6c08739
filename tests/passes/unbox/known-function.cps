;; The argument and the result travel as bare doubles.
;; makes: :double
;; prints: 4.5
(letfun main (k)
  (letfun twice (k x) (let y (+ x x)) (jump k y))
  (let a (* 1.5 1.5))
  (call twice j a)
  (letcont j (b) (let _ (display b)) (jump k 0)))
;; =>
;; (letfun main (k)
;;   (letfun twice.1 (k:double x.2:double)
;;     (let y.3:double (+ x.2 x.2))
;;     (jump k y.3))
;;   (let a.4:double (* 1.5 1.5))
;;   (call twice.1 j1 a.4)
;;   (letcont j1 (b.5:double)
;;     (let _.6 (display b.5))
;;     (jump k 0)))
