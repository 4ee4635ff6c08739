(define-library (rnrs control)
  (import (thence syntax))
  (export case-lambda do unless when))
