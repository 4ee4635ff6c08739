(define-library (rnrs mutable-pairs)
  (import (thence primitives))
  (export set-car! set-cdr!))
