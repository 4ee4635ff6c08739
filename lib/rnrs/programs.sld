(define-library (rnrs programs)
  (import (thence primitives) (thence core control))
  (export command-line exit))
