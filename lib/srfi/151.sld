;;; Bitwise operations on exact integers, as two's complement of unbounded width.
(define-library (srfi 151)
  (import (thence syntax) (thence primitives) (thence core checks))
  (export bitwise-not bitwise-and bitwise-ior bitwise-xor bitwise-eqv bitwise-nand bitwise-nor
          bitwise-andc1 bitwise-andc2 bitwise-orc1 bitwise-orc2 arithmetic-shift bit-count
          integer-length bitwise-if bit-set? copy-bit bit-swap any-bit-set? every-bit-set?
          first-set-bit bit-field bit-field-any? bit-field-every? bit-field-clear bit-field-set
          bit-field-replace bit-field-replace-same bit-field-rotate bit-field-reverse bits->list
          list->bits bits->vector vector->bits bits bitwise-fold bitwise-for-each bitwise-unfold
          make-bitwise-generator)
  (begin
    (define-syntax expect-integer
      (syntax-rules () ((_ who value ...) (expect who exact-integer? "an exact integer" value ...))))

    (define-syntax on-integers
      (syntax-rules ()
        ((_ who (parameter ...) result) (lambda (parameter ...) (expect-integer who parameter ...) result))))

    (define bitwise-eqv
      (case-lambda
        ((a b) (expect-integer 'bitwise-eqv a b) (bitwise-not (bitwise-xor a b)))
        (all (do ((all all (cdr all)) (result -1 (bitwise-eqv result (car all)))) ((null? all) result)))))

    (define bitwise-nand (on-integers 'bitwise-nand (a b) (bitwise-not (bitwise-and a b))))
    (define bitwise-nor (on-integers 'bitwise-nor (a b) (bitwise-not (bitwise-ior a b))))
    (define bitwise-andc1 (on-integers 'bitwise-andc1 (a b) (bitwise-and (bitwise-not a) b)))
    (define bitwise-andc2 (on-integers 'bitwise-andc2 (a b) (bitwise-and a (bitwise-not b))))
    (define bitwise-orc1 (on-integers 'bitwise-orc1 (a b) (bitwise-ior (bitwise-not a) b)))
    (define bitwise-orc2 (on-integers 'bitwise-orc2 (a b) (bitwise-ior a (bitwise-not b))))

    (define bitwise-if
      (on-integers 'bitwise-if (mask a b) (bitwise-xor b (bitwise-and mask (bitwise-xor a b)))))

    (define any-bit-set? (on-integers 'any-bit-set? (mask n) (not (eq? (bitwise-and mask n) 0))))
    (define every-bit-set? (on-integers 'every-bit-set? (mask n) (= (bitwise-and mask n) mask)))
    (define first-set-bit (on-integers 'first-set-bit (n) (or (%first-set-bit n) -1)))

    (define (bit-set? index n)
      (expect-count 'bit-set? index)
      (expect-integer 'bit-set? n)
      (if (%fixnum? n) (odd? (arithmetic-shift n (- index))) (%bit-field-has? n index 1 #t)))

    (define (copy-bit index n set?)
      (expect-count 'copy-bit index)
      (expect-integer 'copy-bit n)
      (expect 'copy-bit boolean? "a boolean" set?)
      (if (eq? set? (bit-set? index n)) n (bitwise-xor n (arithmetic-shift 1 index))))

    (define (bit-swap i j n)
      (expect-count 'bit-swap i j)
      (expect-integer 'bit-swap n)
      (copy-bit j (copy-bit i n (bit-set? j n)) (bit-set? i n)))

    ;; No mask is made but a short one, so that the cost follows the result, however far a field reaches.
    (define (field n start end)
      (if (and (%fixnum? n) (< end 60))
          (arithmetic-shift (bitwise-and n (- (arithmetic-shift 1 end) 1)) (- start))
          (%bit-field n start (- end start))))

    (define (with-field n new start end)
      (let ((changes (field (bitwise-xor (arithmetic-shift n (- start)) new) 0 (- end start))))
        (bitwise-xor n (arithmetic-shift changes start))))

    ;; Rearranges the bits of a field. In a negative number it works on the zeros, which are fewer.
    (define (permuted n start end rearrange)
      (if (negative? n)
          (bitwise-not (permuted (bitwise-not n) start end rearrange))
          (with-field n (rearrange (field n start end) (- end start)) start end)))

    (define-syntax on-field
      (syntax-rules ()
        ((_ who (parameter ...) (start end) result)
         (lambda (parameter ... start end)
           (expect-integer who parameter ...)
           (expect-count who start end)
           (when (> start end) (%fail who "the start is after the end:" start end))
           result))))

    (define bit-field (on-field 'bit-field (n) (start end) (field n start end)))
    (define bit-field-any? (on-field 'bit-field-any? (n) (start end) (%bit-field-has? n start (- end start) #t)))
    (define bit-field-every?
      (on-field 'bit-field-every? (n) (start end) (not (%bit-field-has? n start (- end start) #f))))
    (define bit-field-clear (on-field 'bit-field-clear (n) (start end) (with-field n 0 start end)))
    (define bit-field-set (on-field 'bit-field-set (n) (start end) (with-field n -1 start end)))
    (define bit-field-replace (on-field 'bit-field-replace (n new) (start end) (with-field n new start end)))
    (define bit-field-replace-same
      (on-field 'bit-field-replace-same (n new) (start end)
        (with-field n (arithmetic-shift new (- start)) start end)))

    (define bit-field-rotate
      (on-field 'bit-field-rotate (n count) (start end)
        (permuted n start end
                  (lambda (old width)
                    (let ((count (modulo count (max width 1))))
                      (bitwise-ior (arithmetic-shift (field old 0 (- width count)) count)
                                   (arithmetic-shift old (- count width))))))))

    (define bit-field-reverse
      (on-field 'bit-field-reverse (n) (start end)
        (permuted n start end
                  (lambda (old width)
                    (arithmetic-shift (list->bits (bitwise-fold cons '() old)) (- width (integer-length old)))))))

    ;; A procedure from an index to that bit. A negative bignum would be searched for its carry each time.
    (define (bit-reader n)
      (let ((flip? (negative? n)) (n (if (negative? n) (bitwise-not n) n)))
        (lambda (index) (not (eq? flip? (bit-set? index n))))))

    (define (spread n width)
      (do ((bit (bit-reader n)) (truths (make-vector width)) (index 0 (+ index 1))) ((= index width) truths)
        (vector-set! truths index (bit index))))

    ;; This goes by halves, since adding one bit at a time to a long integer is quadratic.
    (define (gather truths start end)
      (if (<= (- end start) 32)
          (do ((index (- end 1) (- index 1)) (n 0 (+ n n (if (vector-ref truths index) 1 0))))
              ((< index start) n))
          (let ((middle (quotient (+ start end) 2)))
            (bitwise-ior (gather truths start middle)
                         (arithmetic-shift (gather truths middle end) (- middle start))))))

    (define (width-of who n)
      (expect-integer who n)
      (integer-length n))

    (define bits->list
      (optional bits->list (n) ((width (width-of 'bits->list n)))
        (expect-integer 'bits->list n)
        (expect-count 'bits->list width)
        (vector->list (spread n width))))

    (define bits->vector
      (optional bits->vector (n) ((width (width-of 'bits->vector n)))
        (expect-integer 'bits->vector n)
        (expect-count 'bits->vector width)
        (spread n width)))

    (define (vector->bits truths) (gather truths 0 (vector-size 'vector->bits truths)))

    (define (list->bits truths)
      (expect-list 'list->bits truths)
      (vector->bits (list->vector truths)))

    (define (bits . truths) (list->bits truths))

    (define (bitwise-fold f seed n)
      (expect-procedure 'bitwise-fold f)
      (let ((width (width-of 'bitwise-fold n)))
        (do ((bit (bit-reader n)) (index 0 (+ index 1)) (result seed (f (bit index) result)))
            ((= index width) result))))

    (define (bitwise-for-each f n)
      (expect-procedure 'bitwise-for-each f)
      (let ((width (width-of 'bitwise-for-each n)))
        (do ((bit (bit-reader n)) (index 0 (+ index 1))) ((= index width)) (f (bit index)))))

    (define (bitwise-unfold stop? f successor seed)
      (expect-procedure 'bitwise-unfold stop? f successor)
      (do ((truths '() (cons (f seed) truths)) (seed seed (successor seed)))
          ((stop? seed) (list->bits (reverse truths)))))

    (define (make-bitwise-generator n)
      (expect-integer 'make-bitwise-generator n)
      (let ((bit (bit-reader n)) (index -1))
        (lambda () (set! index (+ index 1)) (bit index))))))
