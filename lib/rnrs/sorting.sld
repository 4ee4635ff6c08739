;;; Stable sorts.
(define-library (rnrs sorting)
  (import (thence syntax) (thence primitives) (thence core checks) (thence core sorting)
          (only (srfi 132) list-sort))
  (export list-sort vector-sort vector-sort!)
  (begin
    (define (vector-sort less? items)
      (expect-procedure 'vector-sort less?)
      (expect-vector 'vector-sort items)
      (sorted-vector less? (vector-copy items)))

    (define (vector-sort! less? items)
      (expect-procedure 'vector-sort! less?)
      (expect-vector 'vector-sort! items)
      (vector-copy! items 0 (sorted-vector less? (vector-copy items))))))
