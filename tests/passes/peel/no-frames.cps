;; Tail calls build no frame, so there is nothing to save.
;; keeps: (pair?
;; prints: c
(letfun main (k)
  (letfun last (k t)
    (branch (pair? t) node leaf)
    (letcont leaf () (let _ (display t)) (jump k t))
    (letcont node () (let d (cdr t)) (call last k d)))
  (call last k '(a b . c)))
;; =>
;; (letfun main (k)
;;   (letfun last.1 (k t.2)
;;     (branch (pair? t.2) j1 j2)
;;     (letcont j1 ()
;;       (let d.3 (cdr t.2))
;;       (call last.1 k d.3))
;;     (letcont j2 ()
;;       (let _.4 (display t.2))
;;       (jump k t.2)))
;;   (call last.1 k '(a b . c)))
