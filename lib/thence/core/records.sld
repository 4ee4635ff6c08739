;;; Record types that are made while the program runs, and constructor descriptors.
;;;
;;; A descriptor holds a *builder*, which takes a procedure of all the fields, inherited ones first, and
;;; returns the constructor that the protocols make of it. `define-record-type` writes its builders out.
(define-library (thence core records)
  (import (thence syntax) (thence primitives) (thence core checks) (thence core control) (thence core lists))
  (export make-record-type-descriptor make-record-constructor-descriptor record-constructor-descriptor?
          record-constructor record-predicate record-accessor record-mutator)
  (begin
    (define-record-type record-constructor-descriptor (%descriptor %type %builder) record-constructor-descriptor?
      (%type type-of)
      (%builder %builder))

    (define-syntax expect-type
      (syntax-rules () ((_ who value) (expect who record-type-descriptor? "a record type" value))))

    (define (field-operands who specs)
      (if (null? specs)
          '()
          (let ((spec (car specs)))
            (unless (and (list? spec) (= (length spec) 2) (memq (car spec) '(mutable immutable)))
              (%expected who "a field, as (mutable name) or (immutable name)" spec))
            (cons (cadr spec) (cons (eq? (car spec) 'mutable) (field-operands who (cdr specs)))))))

    ;; Pairs of a uid and its type.
    (define nongenerative '())

    (define (make-record-type-descriptor name parent uid sealed? opaque? fields)
      (expect-vector 'make-record-type-descriptor fields)
      (let ((type (apply %declare-record-type name parent uid sealed? opaque?
                         (field-operands 'make-record-type-descriptor (vector->list fields))))
            (known (and uid (assq uid nongenerative))))
        (cond ((not uid))
              ((not known) (set! nongenerative (cons (cons uid type) nongenerative)))
              ((not (eq? (cdr known) type))
               (%fail 'make-record-type-descriptor "another record type has the uid" uid)))
        type))

    (define (parent-of type) (vector-ref (%describe-record-type type) 1))

    (define (inherited-count type) (let ((parent (parent-of type))) (if parent (%field-count parent) 0)))

    (define (make-record-constructor-descriptor type inherited protocol)
      (expect-type 'make-record-constructor-descriptor type)
      (when protocol (expect-procedure 'make-record-constructor-descriptor protocol))
      (let ((parent (parent-of type)))
        (unless (or (not inherited)
                    (and (record-constructor-descriptor? inherited) (eq? (type-of inherited) parent)))
          (%expected 'make-record-constructor-descriptor "a constructor descriptor of the parent" inherited))
        (%descriptor type
                     (let ((build-parent (if inherited (%builder inherited) values)))
                       (if (and parent (or protocol (not (eq? build-parent values))))
                           (extending type build-parent (or protocol (default-protocol type)))
                           (or protocol values))))))

    (define (counted type fields count)
      (unless (= (length fields) count)
        (%wrong-count (vector-ref (%describe-record-type type) 0) count #f (length fields)))
      fields)

    (define (extending type build-parent protocol)
      (let* ((before (inherited-count type)) (after (- (%field-count type) before)))
        (lambda (finish)
          (protocol
           (lambda arguments
             (lambda own
               (apply (build-parent
                       (lambda inherited
                         (apply finish (append (counted type inherited before) (counted type own after)))))
                      arguments)))))))

    (define (default-protocol type)
      (let ((before (inherited-count type)))
        (lambda (make-parent)
          (lambda fields
            (let split ((own (counted type fields (%field-count type))) (left before) (inherited '()))
              (if (zero? left)
                  (apply (apply make-parent (reverse inherited)) own)
                  (split (cdr own) (- left 1) (cons (car own) inherited))))))))

    (define (record-constructor descriptor)
      (expect 'record-constructor record-constructor-descriptor? "a constructor descriptor" descriptor)
      (let* ((type (type-of descriptor)) (count (%field-count type)))
        ((%builder descriptor)
         (case count
           ((0) (lambda () (%record type)))
           ((1) (lambda (a) (%record type a)))
           ((2) (lambda (a b) (%record type a b)))
           ((3) (lambda (a b c) (%record type a b c)))
           ((4) (lambda (a b c d) (%record type a b c d)))
           (else (lambda fields (apply %record type (counted type fields count))))))))

    (define (record-predicate type)
      (expect-type 'record-predicate type)
      (lambda (value) (%instance? value type)))

    (define (field-name who type index)
      (expect-type who type)
      (let ((names (vector-ref (%describe-record-type type) 5)))
        (unless (and (%fixnum? index) (< -1 index (vector-length names)))
          (%expected who "the index of one of the type's own fields" index))
        (vector-ref names index)))

    (define (record-accessor type index)
      (let* ((name (field-name 'record-accessor type index)) (place (+ (inherited-count type) index)))
        (lambda (record) (%instance-ref record type place name))))

    (define (record-mutator type index)
      (let* ((name (field-name 'record-mutator type index)) (place (+ (inherited-count type) index)))
        (unless (vector-ref (vector-ref (%describe-record-type type) 6) index)
          (%fail 'record-mutator "this field is immutable:" name))
        (lambda (record value) (%instance-set! record type place name value))))))
