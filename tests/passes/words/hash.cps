;; Only the low word of the product is used, and the low half of the other.
;; passes: types,words
;; makes: (%word*
;; prints: (12638153115695167455 4003869983)
(letfun main (k)
  (let a (* 14695981039346656037 1099511628211))
  (let h (modulo a 18446744073709551616))
  (let b (* 1152921502168016325 16777619))
  (let g (bitwise-and b 4294967295))
  (let both (list h g))
  (let _ (display both))
  (jump k both))
;; =>
;; (letfun main (k)
;;   (let a.1 (%word* 14695981039346656037 1099511628211))
;;   (let h.2 (%word-and a.1 18446744073709551615))
;;   (let b.3 (%wrapping* 1152921502168016325 16777619))
;;   (let g.4 (bitwise-and b.3 4294967295))
;;   (let both.5 (list h.2 g.4))
;;   (let _.6 (display both.5))
;;   (jump k both.5))
