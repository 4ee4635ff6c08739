(define-library (rnrs exceptions)
  (import (thence syntax) (thence primitives) (thence core control))
  (export => else guard raise raise-continuable with-exception-handler))
