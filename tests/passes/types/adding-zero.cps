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
