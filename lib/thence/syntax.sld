;;; Procedural macros whose transformers see plain data.
(define-library (thence syntax)
  (import (thence core syntax))
  (export er-macro-transformer define-macro))
