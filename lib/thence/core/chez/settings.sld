;;; What programs ask Chez Scheme about itself, and the settings that they give it.
(define-library (thence core chez settings)
  (import (thence syntax) (thence primitives) (thence core checks) (thence core control) (thence core lists))
  (export machine-type scheme-version scheme-version-number threaded? petite? case-sensitive optimize-level
          debug-level compile-imported-libraries generate-inspector-information generate-interrupt-trap
          generate-wpo-files enable-type-recovery collect-trip-bytes print-brackets print-gensym print-graph
          print-length print-level print-record print-vector-length pretty-line-length pretty-one-line-limit
          record-writer)
  (begin
    ;; Programs choose their code by these, so they are those of the Chez Scheme that is followed here.
    (define (machine-type) 'a6le)
    (define (scheme-version) "Thence, with the names of Chez Scheme Version 10.0.0")
    (define (scheme-version-number) (values 10 0 0))
    (define (threaded?) #f)
    (define (petite?) #f)

    ;; A file is read before it runs.
    (define case-sensitive
      (make-parameter #t (lambda (truth) (or truth (%fail 'case-sensitive "to fold case, begin the file with #!fold-case")))))

    ;; These can be read and set, and change nothing: the code is always safe, and the printers have no options.
    (define optimize-level (make-parameter 2))
    (define debug-level (make-parameter 1))
    (define compile-imported-libraries (make-parameter #f))
    (define generate-inspector-information (make-parameter #t))
    (define generate-interrupt-trap (make-parameter #t))
    (define generate-wpo-files (make-parameter #f))
    (define enable-type-recovery (make-parameter #t))
    (define collect-trip-bytes (make-parameter 8388608))
    (define print-brackets (make-parameter #t))
    (define print-gensym (make-parameter #t))
    (define print-graph (make-parameter #f))
    (define print-length (make-parameter #f))
    (define print-level (make-parameter #f))
    (define print-record (make-parameter #t))
    (define print-vector-length (make-parameter #f))
    (define pretty-line-length (make-parameter 79))
    (define pretty-one-line-limit (make-parameter 60))

    ;; Pairs of a record type and its writer.
    (define writers '())

    (define record-writer
      (case-lambda
        ((type) (cond ((assq type writers) => cdr) (else (lambda (record port write-part) (write record port)))))
        ((type writer)
         (expect 'record-writer record-type-descriptor? "a record type" type)
         (expect-procedure 'record-writer writer)
         (set! writers (cons (cons type writer) writers)))))))
