;; The outcome of a comparison is known after a call, too.
;; drops: (branch
;; prints: 1
(letfun main (k)
  (letfun show (k x) (let _ (display x)) (jump k x))
  (let n (string->number "1"))
  (branch (< n 2) small large)
  (letcont small () (call show again n))
  (letcont again (_) (branch (< n 2) end large))
  (letcont large () (call show k 'large))
  (letcont end () (jump k 0)))
