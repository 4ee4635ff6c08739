;; A weak table drops an entry once nothing else holds its weak part, even if the entry itself does.
(import (scheme base) (scheme write) (srfi 1) (srfi 125))
(define (show x) (write x) (newline))

;; Allocates until the table is no larger than this, or until that is hopeless.
(define sink #f)
(define (settle table size)
  (do ((turn 0 (+ turn 1))) ((or (<= (hash-table-size table) size) (= turn 100000)) (hash-table-size table))
    (set! sink (make-vector 10000))))

(define kept (list-tabulate 10 list))
(define (filled entry . arguments)
  (let ((table (apply make-hash-table arguments)))
    (for-each (lambda (object) (apply hash-table-set! table (entry object)))
              (append kept (list-tabulate 5000 (lambda (n) (list (+ n 10))))))
    table))

(let ((table (filled (lambda (it) (list it (vector it))) eq? 'weak-keys)))
  (show (list (settle table 10) (hash-table-ref table (third kept)) (equal? (hash-table-keys table) kept))))
(let ((table (filled (lambda (it) (list (vector it) it)) equal? 'ephemeral-values)))
  (show (list (settle table 10) (hash-table-ref table #((3))) (hash-table-ref/default table #((30)) 'gone))))
(let ((table (filled (lambda (it) (list it (first kept))) eqv? 'weak-keys 'weak-values)))
  (hash-table-set! table (second kept) (list 'unheld))
  (show (settle table 9)))

;; Numbers never die, and keys that are too large to move do.
(let ((table (make-hash-table eqv? 'weak-keys)) (large (make-vector 100000)))
  (hash-table-set! table (expt 7 (* 10 (length kept))) 1 large 2 (make-vector 100000) 3)
  (show (list (settle table 2) (hash-table-ref table (expt 7 100)) (hash-table-ref table large))))

;; Each key is held only by the entry of another, and they were added in no order.
(define chain (make-hash-table eq? 'weak-keys))
(define head
  (let ((links (list->vector (list-tabulate 50001 list))))
    (do ((n 0 (+ n 1))) ((= n 50000) (vector-ref links 0))
      (let ((at (modulo (* n 7919) 50000))) (hash-table-set! chain (vector-ref links at) (vector-ref links (+ at 1)))))))
(hash-table-set! chain (list 'unheld) #t)
(show (settle chain 50000))
(show (let follow ((link head)) (hash-table-ref chain link (lambda () link) follow)))
(set! head #f)
(show (settle chain 0))
