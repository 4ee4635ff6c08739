;;; The condition types that the three R6RS libraries of files and ports all export.
(define-library (thence core io-conditions)
  (import (thence core conditions))
  (export &i/o make-i/o-error i/o-error? &i/o-read make-i/o-read-error i/o-read-error? &i/o-write
          make-i/o-write-error i/o-write-error? &i/o-invalid-position make-i/o-invalid-position-error
          i/o-invalid-position-error? i/o-error-position &i/o-filename make-i/o-filename-error
          i/o-filename-error? i/o-error-filename &i/o-file-protection make-i/o-file-protection-error
          i/o-file-protection-error? &i/o-file-is-read-only make-i/o-file-is-read-only-error
          i/o-file-is-read-only-error? &i/o-file-already-exists make-i/o-file-already-exists-error
          i/o-file-already-exists-error? &i/o-file-does-not-exist make-i/o-file-does-not-exist-error
          i/o-file-does-not-exist-error? &i/o-port make-i/o-port-error i/o-port-error? i/o-error-port)
  (begin
    (define make-i/o-error (constructor &i/o))
    (define i/o-error? (predicate &i/o))

    (define make-i/o-read-error (constructor &i/o-read))
    (define i/o-read-error? (predicate &i/o-read))

    (define make-i/o-write-error (constructor &i/o-write))
    (define i/o-write-error? (predicate &i/o-write))

    (define make-i/o-invalid-position-error (constructor &i/o-invalid-position position))
    (define i/o-invalid-position-error? (predicate &i/o-invalid-position))
    (define i/o-error-position (accessor i/o-error-position &i/o-invalid-position 0))

    (define make-i/o-filename-error (constructor &i/o-filename filename))
    (define i/o-filename-error? (predicate &i/o-filename))
    (define i/o-error-filename (accessor i/o-error-filename &i/o-filename 0))

    (define make-i/o-file-protection-error (constructor &i/o-file-protection filename))
    (define i/o-file-protection-error? (predicate &i/o-file-protection))

    (define make-i/o-file-is-read-only-error (constructor &i/o-file-is-read-only filename))
    (define i/o-file-is-read-only-error? (predicate &i/o-file-is-read-only))

    (define make-i/o-file-already-exists-error (constructor &i/o-file-already-exists filename))
    (define i/o-file-already-exists-error? (predicate &i/o-file-already-exists))

    (define make-i/o-file-does-not-exist-error (constructor &i/o-file-does-not-exist filename))
    (define i/o-file-does-not-exist-error? (predicate &i/o-file-does-not-exist))

    (define make-i/o-port-error (constructor &i/o-port port))
    (define i/o-port-error? (predicate &i/o-port))
    (define i/o-error-port (accessor i/o-error-port &i/o-port 0))))
