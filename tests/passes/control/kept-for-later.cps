;; The continuation is stored, and returns a second time.
;; keeps: (%capture)
;; prints: 12
(letfun main (k)
  (letfun call/cc (k receiver) :builtin :pinned :call/cc
    (let stack (%capture))
    (letfun continuation (k x) :builtin (stop (%resume stack x)))
    (call receiver k continuation))
  (letfun body (k out) (let _ (set-global! saved out)) (jump k 1))
  (call call/cc j body)
  (letcont j (x) (let _ (display x)) (branch (= x 1) again done))
  (letcont again () (let out (global saved)) (call out k 2))
  (letcont done () (jump k x)))
;; =>
;; (letfun main (k)
;;   (letfun call/cc.1 (k receiver.2) :builtin :pinned :call/cc
;;     (let stack.3 (%capture))
;;     (letfun continuation.4 (k x.5) :builtin
;;       (stop (%resume stack.3 x.5)))
;;     (call receiver.2 k continuation.4))
;;   (letfun body.6 (k out.7)
;;     (let _.8 (set-global! saved out.7))
;;     (jump k 1))
;;   (call call/cc.1 j1 body.6)
;;   (letcont j1 (x.9)
;;     (let _.10 (display x.9))
;;     (branch (= x.9 1) j2 j3))
;;   (letcont j2 ()
;;     (let out.11 (global saved))
;;     (call out.11 k 2))
;;   (letcont j3 ()
;;     (jump k x.9)))
