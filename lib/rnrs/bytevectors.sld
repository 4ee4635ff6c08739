;;; Bytevectors as numbers and as text. The accessors of fixed widths are primitives.
(define-library (rnrs bytevectors)
  (import (thence syntax) (thence primitives) (thence core checks) (thence core lists) (thence core options)
          (prefix (only (thence primitives) bytevector-copy! make-bytevector) primitive-))
  (export bytevector->sint-list bytevector->u8-list bytevector->uint-list bytevector-copy bytevector-copy!
          bytevector-fill! bytevector-ieee-double-native-ref bytevector-ieee-double-native-set!
          bytevector-ieee-double-ref bytevector-ieee-double-set! bytevector-ieee-single-native-ref
          bytevector-ieee-single-native-set! bytevector-ieee-single-ref bytevector-ieee-single-set!
          bytevector-length bytevector-s16-native-ref bytevector-s16-native-set! bytevector-s16-ref
          bytevector-s16-set! bytevector-s32-native-ref bytevector-s32-native-set! bytevector-s32-ref
          bytevector-s32-set! bytevector-s64-native-ref bytevector-s64-native-set! bytevector-s64-ref
          bytevector-s64-set! bytevector-s8-ref bytevector-s8-set! bytevector-sint-ref bytevector-sint-set!
          bytevector-u16-native-ref bytevector-u16-native-set! bytevector-u16-ref bytevector-u16-set!
          bytevector-u32-native-ref bytevector-u32-native-set! bytevector-u32-ref bytevector-u32-set!
          bytevector-u64-native-ref bytevector-u64-native-set! bytevector-u64-ref bytevector-u64-set!
          bytevector-u8-ref bytevector-u8-set! bytevector-uint-ref bytevector-uint-set! bytevector=?
          bytevector? endianness make-bytevector native-endianness sint-list->bytevector string->utf16
          string->utf32 string->utf8 u8-list->bytevector uint-list->bytevector utf16->string utf32->string
          (rename r6rs:utf8->string utf8->string))
  (begin
    (define-syntax endianness (one-of endianness big little))

    (define (native-endianness) 'little)

    (define-syntax expect-bytevector
      (syntax-rules () ((_ who value ...) (expect who bytevector? "a bytevector" value ...))))

    (define (octet who fill)
      (if (and (%fixnum? fill) (<= -128 fill 255))
          (bitwise-and fill 255)
          (%expected who "an exact integer from -128 to 255" fill)))

    (define make-bytevector
      (case-lambda
        ((size) (primitive-make-bytevector size))
        ((size fill) (primitive-make-bytevector size (octet 'make-bytevector fill)))))

    (define (bytevector-fill! bytes fill)
      (expect-bytevector 'bytevector-fill! bytes)
      (%bytevector-fill! bytes (octet 'bytevector-fill! fill)))

    (define (bytevector=? one other)
      (expect-bytevector 'bytevector=? one other)
      (equal? one other))

    (define (bytevector-copy! source start target at count)
      (expect-count 'bytevector-copy! start count)
      (primitive-bytevector-copy! target at source start (+ start count)))

    (define (bytevector->u8-list bytes)
      (expect-bytevector 'bytevector->u8-list bytes)
      (do ((index (- (bytevector-length bytes) 1) (- index 1)) (all '() (cons (bytevector-u8-ref bytes index) all)))
          ((< index 0) all)))

    (define (u8-list->bytevector items)
      (expect-list 'u8-list->bytevector items)
      (do ((bytes (make-bytevector (length items))) (items items (cdr items)) (index 0 (+ index 1)))
          ((null? items) bytes)
        (bytevector-u8-set! bytes index (car items))))

    (define (expect-size who size)
      (unless (and (%fixnum? size) (positive? size)) (%expected who "a positive size" size)))

    (define (integers who ref bytes order size)
      (expect-bytevector who bytes)
      (expect-size who size)
      (unless (zero? (remainder (bytevector-length bytes) size))
        (%fail who "the length is not a multiple of" size))
      (do ((index (- (bytevector-length bytes) size) (- index size)) (all '() (cons (ref bytes index order size) all)))
          ((< index 0) all)))

    (define (packed who store! items order size)
      (expect-list who items)
      (expect-size who size)
      (do ((bytes (make-bytevector (* size (length items)))) (items items (cdr items)) (index 0 (+ index size)))
          ((null? items) bytes)
        (store! bytes index (car items) order size)))

    (define (bytevector->uint-list bytes order size)
      (integers 'bytevector->uint-list bytevector-uint-ref bytes order size))

    (define (bytevector->sint-list bytes order size)
      (integers 'bytevector->sint-list bytevector-sint-ref bytes order size))

    (define (uint-list->bytevector items order size)
      (packed 'uint-list->bytevector bytevector-uint-set! items order size))

    (define (sint-list->bytevector items order size)
      (packed 'sint-list->bytevector bytevector-sint-set! items order size))))
