(define-library (rnrs files)
  (import (thence primitives))
  (reexport (thence core io-conditions))
  (export delete-file file-exists?))
