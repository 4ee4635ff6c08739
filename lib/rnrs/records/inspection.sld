;;; Looking into records and their types.
(define-library (rnrs records inspection)
  (import (thence syntax) (thence primitives) (thence core checks))
  (export record-field-mutable? record-rtd record-type-field-names record-type-generative? record-type-name
          record-type-opaque? record-type-parent record-type-sealed? record-type-uid record?)
  (begin
    (define (described who type slot)
      (expect who record-type-descriptor? "a record type" type)
      (vector-ref (%describe-record-type type) slot))

    (define (record-type-name type) (described 'record-type-name type 0))
    (define (record-type-parent type) (described 'record-type-parent type 1))
    (define (record-type-uid type) (described 'record-type-uid type 2))
    (define (record-type-generative? type) (not (described 'record-type-generative? type 2)))
    (define (record-type-sealed? type) (described 'record-type-sealed? type 3))
    (define (record-type-opaque? type) (described 'record-type-opaque? type 4))
    (define (record-type-field-names type) (described 'record-type-field-names type 5))

    (define (record-field-mutable? type index)
      (vector-ref (described 'record-field-mutable? type 6) index))

    (define (record? value) (%open-record? value))

    (define (record-rtd record)
      (expect 'record-rtd record? "a record that is not opaque" record)
      (%record-type-of record))))
