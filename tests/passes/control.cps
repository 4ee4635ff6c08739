(letfun main (k)
  (let t.1 (display -2))
  (jump k (unspecified)))
