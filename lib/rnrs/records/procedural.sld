(define-library (rnrs records procedural)
  (import (thence primitives) (thence core records))
  (export make-record-constructor-descriptor make-record-type-descriptor record-accessor record-constructor
          record-mutator record-predicate record-type-descriptor?))
