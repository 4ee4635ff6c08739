(letfun main (k)
  (let t.1 (display 7.0))
  (jump k (unspecified)))
