;; The first product is printed whole, and the mask of the second takes bits from beyond the low word.
;; passes: types,words
;; keeps: (* 
;; prints: (36893488147419103230 254 3)
(letfun main (k)
  (let a (* 18446744073709551615 2))
  (let low (bitwise-and a 255))
  (let b (* 18446744073709551615 4))
  (let c (arithmetic-shift b -64))
  (let high (bitwise-and c 255))
  (let all (list a low high))
  (let _ (display all))
  (jump k all))
;; =>
;; (letfun main (k)
;;   (let a.1 (* 18446744073709551615 2))
;;   (let low.2 (%word-and a.1 255))
;;   (let b.3 (* 18446744073709551615 4))
;;   (let c.4 (arithmetic-shift b.3 -64))
;;   (let high.5 (%word-and c.4 255))
;;   (let all.6 (list a.1 low.2 high.5))
;;   (let _.7 (display all.6))
;;   (jump k all.6))
