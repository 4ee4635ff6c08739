;; η_w would make `wrapper` the number that `f` is.
;; keeps: (letfun wrapper
;; prints: #t
(letfun main (k)
  (let f (string->number "2"))
  (let _1 (set-global! hidden f))
  (let g (global hidden))
  (letfun wrapper (k x) (call g k x))
  (let _2 (set-global! hidden wrapper))
  (let h (global hidden))
  (let answer (procedure? h))
  (let _3 (display answer))
  (jump k answer))
;; =>
;; (letfun main (k)
;;   (let _1.1 (set-global! hidden 2))
;;   (let g.2 (global hidden))
;;   (letfun wrapper.3 (k x.4)
;;     (call g.2 k x.4))
;;   (let _2.5 (set-global! hidden wrapper.3))
;;   (let h.6 (global hidden))
;;   (let answer.7 (procedure? h.6))
;;   (let _3.8 (display answer.7))
;;   (jump k answer.7))
