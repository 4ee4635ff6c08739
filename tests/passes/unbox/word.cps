;; The word is bare on its way in and out, and becomes a bignum only to be shown.
;; passes: types,words,checks,unbox
;; makes: (k:word
;; prints: 18446744073709551607
(letfun main (k)
  (letfun triple (k x) (let y (* x 3)) (let z (bitwise-and y 18446744073709551615)) (jump k z))
  (call triple again 18446744073709551615)
  (letcont again (a) (call triple show a))
  (letcont show (b) (let _ (display b)) (jump k 0)))
;; =>
;; (letfun main (k)
;;   (letfun triple.1 (k:word x.2:word)
;;     (let y.3:word (%word* x.2:fixnum/bignum 3))
;;     (let z.4:word (%word-and y.3:fixnum/bignum 18446744073709551615))
;;     (jump k z.4))
;;   (call triple.1 j1 18446744073709551615)
;;   (letcont j1 (a.5:word)
;;     (call triple.1 j2 a.5))
;;   (letcont j2 (b.6:word)
;;     (let _.7 (display b.6))
;;     (jump k 0)))
