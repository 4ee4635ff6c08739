;; The product needs two words, and is only divided.
;; passes: types,words
;; makes: (%multiply-modulo
;; prints: 9
(letfun main (k)
  (let p (* 1000000000000000 1000000000000003))
  (let s (+ p 11))
  (let r (modulo s 1000000000000001))
  (let _ (display r))
  (jump k r))
;; =>
;; (letfun main (k)
;;   (let r.1 (%multiply-modulo 1000000000000000 1000000000000003 11 1000000000000001))
;;   (let _.2 (display r.1))
;;   (jump k r.1))
