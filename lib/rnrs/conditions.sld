;;; The standard condition types.
(define-library (rnrs conditions)
  (import (thence syntax) (thence primitives) (thence core conditions))
  (export &condition condition condition? simple-conditions condition-predicate condition-accessor
          define-condition-type &message make-message-condition message-condition? condition-message &warning
          make-warning warning? &serious make-serious-condition serious-condition? &error make-error error?
          &violation make-violation violation? &assertion make-assertion-violation assertion-violation?
          &irritants make-irritants-condition irritants-condition? condition-irritants &who make-who-condition
          who-condition? condition-who &non-continuable make-non-continuable-violation
          non-continuable-violation? &implementation-restriction make-implementation-restriction-violation
          implementation-restriction-violation? &lexical make-lexical-violation lexical-violation? &syntax
          make-syntax-violation syntax-violation? syntax-violation-form syntax-violation-subform &undefined
          make-undefined-violation undefined-violation?)
  (begin
    (define-syntax define-condition-type
      (syntax-rules ()
        ((_ name supertype make is? field ...) (with-accessors (name supertype make is?) () field ...))))

    ;; Each turn names the record's own accessor for a field, which takes no compound condition.
    (define-syntax with-accessors
      (syntax-rules ()
        ((_ names (done ...) (field access) more ...) (with-accessors names (done ... (field access own)) more ...))
        ((_ (name supertype make is?) ((field access own) ...))
         (begin (%define-record-type (name make own?) (parent supertype) (fields (immutable field own) ...))
                (define is? (predicate (record-type-descriptor name)))
                (define (access value) (own (needed-part 'access value (record-type-descriptor name))))
                ...))))

    (define make-message-condition (constructor &message message))
    (define message-condition? (predicate &message))
    (define condition-message (accessor condition-message &message 0))

    (define make-warning (constructor &warning))
    (define warning? (predicate &warning))

    (define make-serious-condition (constructor &serious))
    (define serious-condition? (predicate &serious))

    (define make-error (constructor &error))
    (define error? (predicate &error))

    (define make-violation (constructor &violation))
    (define violation? (predicate &violation))

    (define make-assertion-violation (constructor &assertion))
    (define assertion-violation? (predicate &assertion))

    (define make-irritants-condition (constructor &irritants irritants))
    (define irritants-condition? (predicate &irritants))
    (define condition-irritants (accessor condition-irritants &irritants 0))

    (define make-who-condition (constructor &who who))
    (define who-condition? (predicate &who))
    (define condition-who (accessor condition-who &who 0))

    (define make-non-continuable-violation (constructor &non-continuable))
    (define non-continuable-violation? (predicate &non-continuable))

    (define make-implementation-restriction-violation (constructor &implementation-restriction))
    (define implementation-restriction-violation? (predicate &implementation-restriction))

    (define make-lexical-violation (constructor &lexical))
    (define lexical-violation? (predicate &lexical))

    (define make-syntax-violation (constructor &syntax form subform))
    (define syntax-violation? (predicate &syntax))
    (define syntax-violation-form (accessor syntax-violation-form &syntax 0))
    (define syntax-violation-subform (accessor syntax-violation-subform &syntax 1))

    (define make-undefined-violation (constructor &undefined))
    (define undefined-violation? (predicate &undefined))))
