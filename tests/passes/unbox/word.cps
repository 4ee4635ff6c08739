;; The word is bare on its way in and out, and becomes a bignum only to be shown.
;; passes: types,words,checks,unbox
;; makes: (k:word
;; prints: 18446744073709551607
(letfun main (k)
  (letfun triple (k x) (let y (* x 3)) (let z (bitwise-and y 18446744073709551615)) (jump k z))
  (call triple again 18446744073709551615)
  (letcont again (a) (call triple show a))
  (letcont show (b) (let _ (display b)) (jump k 0)))
