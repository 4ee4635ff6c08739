;; The receiver only invokes its continuation, so that is a return.
;; drops: (call call/cc
;; prints: 1
(letfun main (k)
  (letfun call/cc (k receiver) :builtin :pinned :call/cc
    (let stack (%capture))
    (letfun continuation (k x) :builtin (stop (%resume stack x)))
    (call receiver k continuation))
  (letfun body (k out) (call out never 1) (letcont never (_) (jump k 2)))
  (call call/cc j body)
  (letcont j (x) (let _ (display x)) (jump k x)))
;; =>
;; (letfun main (k)
;;   (letfun call/cc.1 (k receiver.2) :builtin :pinned :call/cc
;;     (let stack.3 (%capture))
;;     (letfun continuation.4 (k x.5) :builtin
;;       (stop (%resume stack.3 x.5)))
;;     (call receiver.2 k continuation.4))
;;   (letfun body.6 (k out.7)
;;     (let t.8 (values 1))
;;     (jump k t.8))
;;   (call body.6 j1 #f)
;;   (letcont j1 (x.9)
;;     (let _.10 (display x.9))
;;     (jump k x.9)))
