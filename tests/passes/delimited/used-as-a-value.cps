;; The function that shifts is stored, so a caller that passes it no continuation may be out of view.
;; keeps: (call call-with-shift
;; prints: 20
(letfun main (k)
  (letfun call-with-prompt (k thunk) :builtin :pinned :call-with-prompt (call thunk k))
  (letfun call-with-shift (k receiver) :builtin :pinned :call-with-shift
    (letfun continuation (k x) :builtin (jump k x))
    (call receiver k continuation))
  (letfun resume (k c) (call c k 1))
  (letfun ask (k) (call call-with-shift j resume) (letcont j (x) (let y (+ x 1)) (jump k y)))
  (letfun body (k) (let f (global saved)) (call f j) (letcont j (x) (let y (* x 10)) (jump k y)))
  (let stored (set-global! saved ask))
  (call call-with-prompt j body)
  (letcont j (x) (let _ (display x)) (jump k x)))
;; =>
;; (letfun main (k)
;;   (letfun call-with-prompt.1 (k thunk.2) :builtin :pinned :call-with-prompt
;;     (call thunk.2 k))
;;   (letfun call-with-shift.3 (k receiver.4) :builtin :pinned :call-with-shift
;;     (letfun continuation.5 (k x.6) :builtin
;;       (jump k x.6))
;;     (call receiver.4 k continuation.5))
;;   (letfun resume.7 (k c.8)
;;     (call c.8 k 1))
;;   (letfun ask.9 (k)
;;     (call call-with-shift.3 j1 resume.7)
;;     (letcont j1 (x.10)
;;       (let y.11 (+ x.10 1))
;;       (jump k y.11)))
;;   (letfun body.12 (k)
;;     (let f.13 (global saved))
;;     (call f.13 j2)
;;     (letcont j2 (x.14)
;;       (let y.15 (* x.14 10))
;;       (jump k y.15)))
;;   (let stored.16 (set-global! saved ask.9))
;;   (call call-with-prompt.1 j3 body.12)
;;   (letcont j3 (x.17)
;;     (let _.18 (display x.17))
;;     (jump k x.17)))
