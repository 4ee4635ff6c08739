;; The function reads `n` before it has served as a length.
;; keeps: (global
;; prints: 4
(letfun main (k)
  (letfun next (k) (let m (global n !initialized)) (let r (+ m 1)) (jump k r))
  (let t (string->number "3"))
  (let _1 (set-global! n t))
  (call next show)
  (letcont show (r)
    (let size (global n !initialized))
    (let v (make-vector size 0))
    (let _2 (display r))
    (jump k r)))
