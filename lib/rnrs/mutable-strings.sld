(define-library (rnrs mutable-strings)
  (import (thence primitives))
  (export string-fill! string-set!))
