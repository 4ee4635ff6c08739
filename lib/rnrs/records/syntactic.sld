(define-library (rnrs records syntactic)
  (import (thence syntax))
  (export (rename %define-record-type define-record-type) fields immutable mutable nongenerative opaque parent
          parent-rtd protocol record-constructor-descriptor record-type-descriptor sealed))
