;; The continuation is called in a recursion, which returns a signal instead.
;; drops: (call out
;; prints: done
(letfun main (k)
  (letfun call/cc (k receiver) :builtin :pinned :call/cc
    (let stack (%capture))
    (letfun continuation (k x) :builtin (stop (%resume stack x)))
    (call receiver k continuation))
  (letfun f (k)
    (letfun body (k out)
      (letfun down (k n)
        (branch (= n 0) leave deeper)
        (letcont leave () (call out k 'done))
        (letcont deeper () (let m (- n 1)) (call down add m))
        (letcont add (sum) (let more (+ sum 1)) (jump k more)))
      (call down k 3))
    (call call/cc k body))
  (call f j)
  (letcont j (x) (let _ (display x)) (jump k x)))
