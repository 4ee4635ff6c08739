;;; Comparators.
(define-library (srfi 128)
  (import (thence syntax) (thence primitives) (thence core checks) (thence core comparators)
          (thence core hashes) (thence core list-folds))
  (export comparator? comparator-ordered? comparator-hashable? make-comparator make-pair-comparator
          make-list-comparator make-vector-comparator make-eq-comparator make-eqv-comparator
          make-equal-comparator boolean-hash char-hash char-ci-hash string-hash string-ci-hash
          symbol-hash number-hash hash-bound hash-salt make-default-comparator default-hash
          comparator-register-default! comparator-type-test-predicate comparator-equality-predicate
          comparator-ordering-predicate comparator-hash-function comparator-test-type
          comparator-check-type comparator-hash =? <? >? <=? >=? comparator-if<=>)
  (begin
    (define (anything? value) #t)

    ;; #t stands for a test that always holds, and for the equality that the ordering implies.
    (define (make-comparator type-test same? less? hash)
      (let ((type-test (if (eq? type-test #t) anything? type-test))
            (same? (if (and (eq? same? #t) less?) (lambda (a b) (not (or (less? a b) (less? b a)))) same?)))
        (expect-procedure 'make-comparator type-test same?)
        (when less? (expect-procedure 'make-comparator less?))
        (when hash (expect-procedure 'make-comparator hash))
        (comparator-of type-test same? less? hash)))

    (define (comparator-ordered? comparator)
      (expect-comparator 'comparator-ordered? comparator)
      (and (ordering-of comparator) #t))

    (define (comparator-hashable? comparator)
      (expect-comparator 'comparator-hashable? comparator)
      (and (hash-of comparator) #t))

    (define (comparator-type-test-predicate comparator)
      (expect-comparator 'comparator-type-test-predicate comparator)
      (type-test-of comparator))

    (define (comparator-equality-predicate comparator)
      (expect-comparator 'comparator-equality-predicate comparator)
      (equality-of comparator))

    (define (ordering who comparator)
      (expect-comparator who comparator)
      (or (ordering-of comparator) (lambda (a b) (%fail who "the comparator has no ordering for" a b))))

    (define (hash-function who comparator)
      (expect-comparator who comparator)
      (or (hash-of comparator) (lambda (value) (%fail who "the comparator has no hash function for" value))))

    (define (comparator-ordering-predicate comparator) (ordering 'comparator-ordering-predicate comparator))

    (define (comparator-hash-function comparator) (hash-function 'comparator-hash-function comparator))

    (define (comparator-hash comparator value) ((hash-function 'comparator-hash comparator) value))

    (define (comparator-test-type comparator value)
      (expect-comparator 'comparator-test-type comparator)
      ((type-test-of comparator) value))

    (define (comparator-check-type comparator value)
      (expect-comparator 'comparator-check-type comparator)
      (expect 'comparator-check-type (type-test-of comparator) "a value of the comparator's type" value)
      #t)

    (define-syntax relation
      (syntax-rules ()
        ((_ name (comparator a b) test)
         (case-lambda
           ((comparator a b) (expect-comparator 'name comparator) test)
           ((comparator a b . more)
            (and (name comparator a b) (every (lambda (a b) (name comparator a b)) (cons b more) more)))))))

    (define =? (relation =? (it a b) ((equality-of it) a b)))
    (define <? (relation <? (it a b) ((ordering '<? it) a b)))
    (define >? (relation >? (it a b) ((ordering '>? it) b a)))
    (define <=? (relation <=? (it a b) (or ((equality-of it) a b) ((ordering '<=? it) a b))))
    (define >=? (relation >=? (it a b) (or ((equality-of it) a b) ((ordering '>=? it) b a))))

    (define-syntax comparator-if<=>
      (syntax-rules ()
        ((_ a b less same greater) (comparator-if<=> (make-default-comparator) a b less same greater))
        ((_ comparator a b less same greater)
         (let ((it comparator) (x a) (y b))
           (cond ((=? it x y) same) ((<? it x y) less) (else greater))))))

    (define (make-pair-comparator cars cdrs)
      (expect-comparator 'make-pair-comparator cars cdrs)
      (comparator-of
       (lambda (x) (and (pair? x) (comparator-test-type cars (car x)) (comparator-test-type cdrs (cdr x))))
       (lambda (a b) (and (=? cars (car a) (car b)) (=? cdrs (cdr a) (cdr b))))
       (and (ordering-of cars) (ordering-of cdrs)
            (lambda (a b) (if (=? cars (car a) (car b)) (<? cdrs (cdr a) (cdr b)) (<? cars (car a) (car b)))))
       (and (hash-of cars) (hash-of cdrs)
            (lambda (x) (mix (mix 1 ((hash-of cars) (car x))) ((hash-of cdrs) (cdr x)))))))

    (define (make-list-comparator elements type-test empty? head tail)
      (define (suitable? x)
        (or (empty? x) (and (comparator-test-type elements (head x)) (suitable? (tail x)))))
      (define (same? a b)
        (if (or (empty? a) (empty? b))
            (and (empty? a) (empty? b))
            (and (=? elements (head a) (head b)) (same? (tail a) (tail b)))))
      (define (less? a b)
        (cond ((empty? b) #f)
              ((empty? a) #t)
              ((=? elements (head a) (head b)) (less? (tail a) (tail b)))
              (else (<? elements (head a) (head b)))))
      (define (hash x)
        (do ((x x (tail x)) (code 1 (mix code ((hash-of elements) (head x))))) ((empty? x) code)))
      (expect-comparator 'make-list-comparator elements)
      (expect-procedure 'make-list-comparator type-test empty? head tail)
      (comparator-of (lambda (x) (and (type-test x) (suitable? x)))
                     same?
                     (and (ordering-of elements) less?)
                     (and (hash-of elements) hash)))

    ;; The first index at which two sequences of one size differ, or #f.
    (define (mismatch same? size ref a b)
      (let ((end (size a)))
        (let loop ((index 0))
          (and (< index end) (if (same? (ref a index) (ref b index)) (loop (+ index 1)) index)))))

    (define (sequence=? same? size ref a b)
      (and (= (size a) (size b)) (not (mismatch same? size ref a b))))

    (define (sequence<? same? less? size ref a b)
      (if (= (size a) (size b))
          (let ((index (mismatch same? size ref a b))) (and index (less? (ref a index) (ref b index))))
          (< (size a) (size b))))

    (define (make-vector-comparator elements type-test size ref)
      (define (suitable? x index)
        (or (= index (size x)) (and (comparator-test-type elements (ref x index)) (suitable? x (+ index 1)))))
      (define (hash x)
        (do ((index 0 (+ index 1)) (code 1 (mix code ((hash-of elements) (ref x index)))))
            ((= index (size x)) code)))
      (expect-comparator 'make-vector-comparator elements)
      (expect-procedure 'make-vector-comparator type-test size ref)
      (let ((same? (equality-of elements)) (less? (ordering-of elements)))
        (comparator-of (lambda (x) (and (type-test x) (suitable? x 0)))
                       (lambda (a b) (sequence=? same? size ref a b))
                       (and less? (lambda (a b) (sequence<? same? less? size ref a b)))
                       (and (hash-of elements) hash))))

    (define (make-eq-comparator) (comparator-of anything? eq? identity<? default-hash))
    (define (make-eqv-comparator) (comparator-of anything? eqv? identity<? default-hash))
    (define (make-equal-comparator) (comparator-of anything? equal? contents<? default-hash))
    ;; There is only one, since maps are equal only if they share their comparator.
    (define the-default (comparator-of anything? default=? default<? default-hash))

    (define (make-default-comparator) the-default)

    (define registered '())

    (define (comparator-register-default! comparator)
      (expect-comparator 'comparator-register-default! comparator)
      (set! registered (cons comparator registered)))

    (define (standard-rank value)
      (cond ((null? value) 0) ((pair? value) 1) ((boolean? value) 2) ((char? value) 3) ((string? value) 4)
            ((symbol? value) 5) ((number? value) 6) ((vector? value) 7) ((bytevector? value) 8)
            (else #f)))

    ;; The registered comparators from the one for this value on, or #f.
    (define (registration value)
      (and (pair? registered)
           (not (standard-rank value))
           (find-tail (lambda (it) ((type-test-of it) value)) registered)))

    (define (rank value)
      (or (standard-rank value) (+ 9 (length (or (registration value) '())))))

    (define (default=? a b)
      (cond ((eq? a b) #t)
            ((pair? a) (and (pair? b) (default=? (car a) (car b)) (default=? (cdr a) (cdr b))))
            ((number? a) (and (number? b) (or (= a b) (eq? (compare #f a b) 0))))
            ((vector? a) (and (vector? b) (sequence=? default=? vector-length vector-ref a b)))
            ((registration a) => (lambda (found) (and (eq? found (registration b)) (=? (car found) a b))))
            (else (equal? a b))))

    (define (default<? a b) (negative? (compare #f a b)))

    (define (contents<? a b) (and (not (equal? a b)) (negative? (compare #t a b))))

    (define (identity<? a b)
      (cond ((eqv? a b) #f) ((equal? a b) (negative? (compare-identities a b))) (else (contents<? a b))))

    (define-syntax order
      (syntax-rules () ((_ less? a b) (let ((x a) (y b)) (cond ((less? x y) -1) ((less? y x) 1) (else 0))))))

    ;; The first of these comparisons that is not zero.
    (define-syntax then
      (syntax-rules ()
        ((_ last) last)
        ((_ first . more) (let ((sign first)) (if (eq? sign 0) (then . more) sign)))))

    ;; Objects with nothing to compare go by the order in which their identities were first asked for.
    (define (compare-identities a b) (order < (%identity-hash a) (%identity-hash b)))

    (define (compare-reals a b)
      (then (order < a b) (order < (if (nan? a) 1 0) (if (nan? b) 1 0))))

    ;; Among reals that are `=`, the exact one comes first and a negative zero next.
    (define (compare-forms a b)
      (define (form x) (cond ((exact? x) 0) ((eqv? x -0.0) 1) (else 2)))
      (order < (form a) (form b)))

    ;; -1, 0 or 1 by the default order. If `strict?`, only objects that are `equal?` give 0.
    ;; A descent that comes back to where it was at the last power of two would never end.
    (define (compare strict? a b)
      (let descend ((a a) (b b) (depth 1) (mark-a #f) (mark-b #f))
        (define (parts x y)
          (if (eq? (bitwise-and depth (- depth 1)) 0)
              (descend x y (+ depth 1) a b)
              (descend x y (+ depth 1) mark-a mark-b)))
        (define (elements size ref)
          (then (order < (size a) (size b))
                (let loop ((index 0))
                  (if (= index (size a)) 0 (then (parts (ref a index) (ref b index)) (loop (+ index 1)))))))
        (let ((own (rank a)) (other (rank b)))
          (cond ((eq? a b) 0)
                ((not (= own other)) (order < own other))
                ((and (eq? a mark-a) (eq? b mark-b)) (%fail '<? "circular structures have no order:" a b))
                (else
                 (case own
                   ((1) (then (parts (car a) (car b)) (parts (cdr a) (cdr b))))
                   ((2) (if a 1 -1))
                   ((3) (order char<? a b))
                   ((4) (order string<? a b))
                   ((5) (order string<? (symbol->string a) (symbol->string b)))
                   ((6) (then (compare-reals (real-part a) (real-part b))
                              (compare-reals (imag-part a) (imag-part b))
                              (if strict? (compare-forms (real-part a) (real-part b)) 0)
                              (if strict? (compare-forms (imag-part a) (imag-part b)) 0)))
                   ((7) (elements vector-length vector-ref))
                   ((8) (elements bytevector-length bytevector-u8-ref))
                   ((9) (compare-identities a b))
                   (else (let ((it (car (registration a))))
                           (cond ((not (=? it a b)) (if (<? it a b) -1 1))
                                 (strict? (compare-identities a b))
                                 (else 0))))))))))

    (define (atom-hash value)
      (let ((found (registration value)))
        (if found (comparator-hash (car found) value) (%hash value))))

    (define (default-hash value) (or (%plain-hash value) (hash-by-parts value)))

    ;; Takes up a bounded number of parts, and so ends on a cycle.
    (define (hash-by-parts value)
      (define (compound? value) (or (pair? value) (vector? value)))
      (if (compound? value)
          (let loop ((value value) (pending '()) (code 0) (budget 16384))
            (define (next pending code budget)
              (if (or (null? pending) (<= budget 0)) code (loop (car pending) (cdr pending) code budget)))
            (cond ((pair? value)
                   (next (cons (car value) (cons (cdr value) pending)) (mix code 1) (- budget 1)))
                  ((vector? value)
                   (let ((taken (min (vector-length value) budget)))
                     (next (cons (vector->list value 0 taken) pending) (mix code taken) (- budget 1))))
                  (else (next pending (mix code (atom-hash value)) budget))))
          (atom-hash value)))))
