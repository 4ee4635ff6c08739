(define-library (srfi 98)
  (import (thence primitives))
  (export get-environment-variable get-environment-variables))
