;; Nothing stores to a pair, so a quoted list is as it was written.
;; drops: (cadr
;; prints: 2
(letfun main (k) (let x (cadr '(1 2))) (let _ (display x)) (jump k x))
;; =>
;; (letfun main (k)
;;   (let _.1 (display 2))
;;   (jump k 2))
