;; The second return to `j` must see what the first one assigned.
;; keeps: (%box
;; prints: 01
(letfun main (k)
  (letfun here (k) :pinned (let stack (%capture)) (jump k stack))
  (let count (%box 0))
  (call here j)
  (letcont j (stack) (let n (%unbox count)) (let _1 (display n)) (branch (= n 0) again done))
  (letcont again () (let _2 (%set-box! count 1)) (stop (%resume stack stack)))
  (letcont done () (jump k n)))
;; =>
;; (letfun main (k)
;;   (letfun here.1 (k) :pinned
;;     (let stack.2 (%capture))
;;     (jump k stack.2))
;;   (let count.3 (%box 0))
;;   (call here.1 j1)
;;   (letcont j1 (stack.4)
;;     (let n.5 (%unbox count.3))
;;     (let _1.6 (display n.5))
;;     (branch (= n.5 0) j2 j3))
;;   (letcont j2 ()
;;     (let _2.7 (%set-box! count.3 1))
;;     (stop (%resume stack.4 stack.4)))
;;   (letcont j3 ()
;;     (jump k n.5)))
