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
;;   (let p.1 (values 0))
;;   (let s.2 (values 0))
;;   (let r.3 (%multiply-modulo 1000000000000000 1000000000000003 11 1000000000000001))
;;   (let _.4 (display r.3))
;;   (jump k r.3))
