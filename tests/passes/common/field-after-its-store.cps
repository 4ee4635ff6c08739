;; The read names another procedure than the store did, which only an error would show.
;; drops: (%record-ref
;; prints: 2
(letfun main (k)
  (let type (%make-record-type 'cell '(contents)))
  (let r (%record type 1))
  (let _ (%record-set! r type 0 'set-contents! 2))
  (let x (%record-ref r type 0 'contents))
  (let _2 (display x))
  (jump k x))
;; =>
;; (letfun main (k)
;;   (let type.1 (%make-record-type 'cell '(contents)))
;;   (let r.2 (%record type.1 1))
;;   (let _.3 (%record-set! r.2 type.1 0 'set-contents! 2))
;;   (let _2.4 (display 2))
;;   (jump k 2))
