;;; Enumerations. A set is an integer, with a bit for each symbol of its universe.
(define-library (rnrs enums)
  (import (thence syntax) (thence primitives) (thence core checks) (thence core lists) (thence core options))
  (export define-enumeration enum-set->list enum-set-complement enum-set-constructor enum-set-difference
          enum-set-indexer enum-set-intersection enum-set-member? enum-set-projection enum-set-subset?
          enum-set-union enum-set-universe enum-set=? make-enumeration)
  (begin
    ;; The places are pairs of a symbol and its index, in order.
    (define-record-type enum-set (enum-set %places %bits) enum-set? (%places places) (%bits bits))

    (define-syntax expect-set
      (syntax-rules () ((_ who value ...) (expect who enum-set? "an enumeration set" value ...))))

    (define-syntax define-enumeration
      (syntax-rules ()
        ((_ name (symbol ...) constructor)
         (begin (define universe (make-enumeration '(symbol ...)))
                (define-syntax name (one-of name symbol ...))
                (define-syntax constructor
                  (syntax-rules ()
                    ((_ member (... ...)) ((enum-set-constructor universe) (list (name member) (... ...))))))))))

    (define (make-enumeration symbols)
      (expect-list 'make-enumeration symbols)
      (let loop ((symbols symbols) (known '()) (count 0))
        (cond ((null? symbols) (enum-set (reverse known) (- (arithmetic-shift 1 count) 1)))
              ((not (symbol? (car symbols))) (%expected 'make-enumeration "a symbol" (car symbols)))
              ((assq (car symbols) known) (loop (cdr symbols) known count))
              (else (loop (cdr symbols) (cons (cons (car symbols) count) known) (+ count 1))))))

    (define (index-in set symbol)
      (let ((place (assq symbol (places set)))) (and place (cdr place))))

    (define (has-bit? set index) (odd? (arithmetic-shift (bits set) (- index))))

    (define (with-bits set new) (enum-set (places set) new))

    ;; The set of the symbols that are in the universe of `set`. `stranger` is given each of the others.
    (define (gathered set symbols stranger)
      (do ((symbols symbols (cdr symbols))
           (sum 0 (let ((index (index-in set (car symbols))))
                    (if index (bitwise-ior sum (arithmetic-shift 1 index)) (begin (stranger (car symbols)) sum)))))
          ((null? symbols) (with-bits set sum))))

    (define (enum-set-universe set)
      (expect-set 'enum-set-universe set)
      (with-bits set (- (arithmetic-shift 1 (length (places set))) 1)))

    (define (enum-set-indexer set)
      (expect-set 'enum-set-indexer set)
      (lambda (symbol) (index-in set symbol)))

    (define (enum-set-constructor set)
      (expect-set 'enum-set-constructor set)
      (lambda (symbols)
        (expect-list 'enum-set-constructor symbols)
        (gathered set symbols
                  (lambda (symbol) (%expected 'enum-set-constructor "a symbol of the universe" symbol)))))

    (define (enum-set->list set)
      (expect-set 'enum-set->list set)
      (let loop ((rest (places set)))
        (cond ((null? rest) '())
              ((has-bit? set (cdar rest)) (cons (caar rest) (loop (cdr rest))))
              (else (loop (cdr rest))))))

    (define (enum-set-member? symbol set)
      (expect 'enum-set-member? symbol? "a symbol" symbol)
      (expect-set 'enum-set-member? set)
      (let ((index (index-in set symbol))) (and index (has-bit? set index))))

    (define (enum-set-subset? one other)
      (expect-set 'enum-set-subset? one other)
      (let loop ((rest (places one)))
        (or (null? rest)
            (let ((index (index-in other (caar rest))))
              (and index (or (not (has-bit? one (cdar rest))) (has-bit? other index)) (loop (cdr rest)))))))

    (define (enum-set=? one other)
      (expect-set 'enum-set=? one other)
      (and (enum-set-subset? one other) (enum-set-subset? other one)))

    (define (combined who combine one other)
      (expect-set who one other)
      (unless (eq? (places one) (places other)) (%fail who "the sets are of different enumerations"))
      (with-bits one (combine (bits one) (bits other))))

    (define (enum-set-union one other) (combined 'enum-set-union bitwise-ior one other))
    (define (enum-set-intersection one other) (combined 'enum-set-intersection bitwise-and one other))

    (define (enum-set-difference one other)
      (combined 'enum-set-difference (lambda (a b) (bitwise-and a (bitwise-not b))) one other))

    (define (enum-set-complement set)
      (expect-set 'enum-set-complement set)
      (enum-set-difference (enum-set-universe set) set))

    (define (enum-set-projection one other)
      (expect-set 'enum-set-projection one other)
      (gathered other (enum-set->list one) values))))
