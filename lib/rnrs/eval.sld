(define-library (rnrs eval)
  (import (thence core eval))
  (export environment eval))
