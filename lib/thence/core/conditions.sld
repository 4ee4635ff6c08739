;;; Conditions. A simple one is a record. A compound one is an error object, so R7RS handlers and the
;;; report of an uncaught error take it as they take any other.
;;;
;;; An error object's detail is the list of its simple conditions, if `condition` made it. Otherwise
;;; those follow from its kind, and are made when a program asks: raising an error needs none of this.
(define-library (thence core conditions)
  (import (thence syntax) (thence primitives) (thence core checks) (thence core lists))
  (export condition condition? simple-conditions condition-predicate condition-accessor
          condition-type constructor predicate accessor needed-part
          &condition &message &warning &serious &error &violation &assertion &irritants &who
          &non-continuable &implementation-restriction &lexical &syntax &undefined
          &i/o &i/o-read &i/o-write &i/o-invalid-position &i/o-filename &i/o-file-protection
          &i/o-file-is-read-only &i/o-file-already-exists &i/o-file-does-not-exist &i/o-port
          &i/o-decoding &i/o-encoding)
  (begin
    (define-syntax condition-type
      (syntax-rules ()
        ((_ name parent) (%intern-record-type 'name parent 'name #f #f))
        ((_ name parent field) (%intern-record-type 'name parent 'name #f #f 'field #f))
        ((_ name parent one other) (%intern-record-type 'name parent 'name #f #f 'one #f 'other #f))))

    (define-syntax constructor
      (syntax-rules () ((_ type field ...) (lambda (field ...) (%record type field ...)))))

    (define-syntax predicate
      (syntax-rules () ((_ type) (lambda (value) (and (part-of value type) #t)))))

    (define-syntax accessor
      (syntax-rules ()
        ((_ who type index) (lambda (value) (%instance-ref (needed-part 'who value type) type index 'who)))))

    (define &condition (condition-type &condition #f))
    (define &message (condition-type &message &condition message))
    (define &warning (condition-type &warning &condition))
    (define &serious (condition-type &serious &condition))
    (define &error (condition-type &error &serious))
    (define &violation (condition-type &violation &serious))
    (define &assertion (condition-type &assertion &violation))
    (define &irritants (condition-type &irritants &condition irritants))
    (define &who (condition-type &who &condition who))
    (define &non-continuable (condition-type &non-continuable &violation))
    (define &implementation-restriction (condition-type &implementation-restriction &violation))
    (define &lexical (condition-type &lexical &violation))
    (define &syntax (condition-type &syntax &violation form subform))
    (define &undefined (condition-type &undefined &violation))
    (define &i/o (condition-type &i/o &error))
    (define &i/o-read (condition-type &i/o-read &i/o))
    (define &i/o-write (condition-type &i/o-write &i/o))
    (define &i/o-invalid-position (condition-type &i/o-invalid-position &i/o position))
    (define &i/o-filename (condition-type &i/o-filename &i/o filename))
    (define &i/o-file-protection (condition-type &i/o-file-protection &i/o-filename))
    (define &i/o-file-is-read-only (condition-type &i/o-file-is-read-only &i/o-file-protection))
    (define &i/o-file-already-exists (condition-type &i/o-file-already-exists &i/o-filename))
    (define &i/o-file-does-not-exist (condition-type &i/o-file-does-not-exist &i/o-filename))
    (define &i/o-port (condition-type &i/o-port &i/o port))
    (define &i/o-decoding (condition-type &i/o-decoding &i/o-port))
    (define &i/o-encoding (condition-type &i/o-encoding &i/o-port char))

    (define (condition? value) (or (error-object? value) (%instance? value &condition)))

    (define (parts who value)
      (cond ((error-object? value) (or (%error-parts value) (implied-parts value)))
            ((%instance? value &condition) (list value))
            (else (%expected who "a condition" value))))

    (define (simple-conditions value) (list-copy (parts 'simple-conditions value)))

    (define (implied-parts error)
      (let* ((kind (%error-kind error)) (account (%error-account error)) (who (vector-ref account 0))
             (irritants (vector-ref account 2)))
        (append (classes kind irritants)
                (if who (list (%record &who who)) '())
                (list (%record &message (vector-ref account 1)))
                (if (eq? kind 'syntax) '() (list (%record &irritants irritants))))))

    (define (classes kind irritants)
      (let ((subject (and (pair? irritants) (car irritants)))
            (other (and (pair? irritants) (pair? (cdr irritants)) (cadr irritants))))
        (if (eq? kind 'read)
            (list (%record &lexical) (%record &i/o-read))
            (list (case kind
                    ((assertion) (%record &assertion))
                    ((restriction) (%record &implementation-restriction))
                    ((non-continuable) (%record &non-continuable))
                    ((unbound) (%record &undefined))
                    ((syntax) (%record &syntax subject other))
                    ((file) (if (string? subject) (%record &i/o-filename subject) (%record &i/o)))
                    ((missing-file) (%record &i/o-file-does-not-exist subject))
                    ((existing-file) (%record &i/o-file-already-exists subject))
                    ((protected-file) (%record &i/o-file-protection subject))
                    ((read-only-file) (%record &i/o-file-is-read-only subject))
                    ((position) (%record &i/o-invalid-position subject))
                    ((decoding) (%record &i/o-decoding subject))
                    ((encoding) (%record &i/o-encoding other subject))
                    (else (%record &error)))))))

    (define (first-of type all)
      (and (pair? all) (if (%instance? (car all) type) (car all) (first-of type (cdr all)))))

    (define (part-of value type)
      (if (error-object? value)
          (first-of type (parts #f value))
          (and (%instance? value type) value)))

    (define (needed-part who value type)
      (or (part-of value type)
          (%expected who
                     (string-append "a condition of type " (symbol->string (vector-ref (%describe-record-type type) 0)))
                     value)))

    (define (condition . conditions)
      (let ((all (let gather ((rest conditions))
                   (if (null? rest) '() (append (parts 'condition (car rest)) (gather (cdr rest)))))))
        (define-syntax field
          (syntax-rules ()
            ((_ type default)
             (let ((part (first-of type all))) (if part (%instance-ref part type 0 'condition) default)))))
        (%make-error (cond ((first-of &lexical all) 'read) ((first-of &i/o all) 'file) (else 'error))
                     (field &who #f) (field &message "") (field &irritants '()) all)))

    (define (expect-condition-type who type)
      (unless (and (record-type-descriptor? type)
                   (let climb ((type type))
                     (and type (or (eq? type &condition) (climb (vector-ref (%describe-record-type type) 1))))))
        (%expected who "a condition type" type)))

    (define (condition-predicate type)
      (expect-condition-type 'condition-predicate type)
      (predicate type))

    (define (condition-accessor type access)
      (expect-condition-type 'condition-accessor type)
      (expect-procedure 'condition-accessor access)
      (lambda (value) (access (needed-part 'condition-accessor value type))))))
