;; Only an exact integer is sure to be left as it is.
;; drops: (+ 0
;; keeps: (* 1
;; prints: 2
;; fails: expected a number
(letfun main (k)
  (let text (symbol->string 'ab))
  (let n (string-length text))
  (let same (+ 0 n))
  (let _ (display same))
  (let other (string->number text))
  (let wrong (* 1 other))
  (jump k wrong))
;; =>
;; (letfun main (k)
;;   (let text.1 (symbol->string 'ab))
;;   (let n.2 (string-length text.1))
;;   (let same.3 (values n.2))
;;   (let _.4 (display same.3))
;;   (let other.5 (string->number text.1))
;;   (let wrong.6 (* 1 other.5))
;;   (jump k wrong.6))
