;;; Arithmetic on fixnums.
(define-library (rnrs arithmetic fixnums)
  (import (thence syntax) (thence primitives) (thence core checks) (thence core control)
          (thence core division) (thence core typed) (rnrs arithmetic bitwise))
  (export fixnum-width (rename %fixnum? fixnum?) fx* fx*/carry fx+ fx+/carry fx- fx-/carry fx<=? fx<? fx=?
          fx>=? fx>? fxand fxarithmetic-shift fxarithmetic-shift-left fxarithmetic-shift-right fxbit-count
          fxbit-field fxbit-set? fxcopy-bit fxcopy-bit-field fxdiv fxdiv-and-mod fxdiv0 fxdiv0-and-mod0
          fxeven? fxfirst-bit-set fxif fxior fxlength fxmax fxmin fxmod fxmod0 fxnegative? fxnot fxodd?
          fxpositive? fxreverse-bit-field fxrotate-bit-field fxxor fxzero? greatest-fixnum least-fixnum)
  (begin
    (define (fixnum-width) 61)
    (define (least-fixnum) -1152921504606846976)
    (define (greatest-fixnum) 1152921504606846975)

    (define fx=? (comparison test-fixnums 'fx=? =))
    (define fx<? (comparison test-fixnums 'fx<? <))
    (define fx>? (comparison test-fixnums 'fx>? >))
    (define fx<=? (comparison test-fixnums 'fx<=? <=))
    (define fx>=? (comparison test-fixnums 'fx>=? >=))

    (define (fxzero? a) (test-fixnums 'fxzero? (a) (= a 0)))
    (define (fxpositive? a) (test-fixnums 'fxpositive? (a) (> a 0)))
    (define (fxnegative? a) (test-fixnums 'fxnegative? (a) (< a 0)))
    (define (fxodd? a) (test-fixnums 'fxodd? (a) (odd? a)))
    (define (fxeven? a) (test-fixnums 'fxeven? (a) (even? a)))

    (define fxmax (folding test-fixnums 'fxmax max))
    (define fxmin (folding test-fixnums 'fxmin min))

    (define (fx+ a b) (on-fixnums 'fx+ (a b) (+ a b)))
    (define (fx* a b) (on-fixnums 'fx* (a b) (* a b)))

    (define fx-
      (case-lambda
        ((a b) (on-fixnums 'fx- (a b) (- a b)))
        ((a) (on-fixnums 'fx- (a) (- 0 a)))))

    (define (fxdiv a b) (on-fixnums 'fxdiv (a b) (integer-div 'fxdiv a b)))
    (define (fxmod a b) (on-fixnums 'fxmod (a b) (integer-mod 'fxmod a b)))
    (define (fxdiv0 a b) (on-fixnums 'fxdiv0 (a b) (centred-div (integer-div 'fxdiv0 a b) (fxmod a b) b)))
    (define (fxmod0 a b) (on-fixnums 'fxmod0 (a b) (centred-mod (integer-mod 'fxmod0 a b) b)))
    (define (fxdiv-and-mod a b) (values (fxdiv a b) (fxmod a b)))
    (define (fxdiv0-and-mod0 a b) (values (fxdiv0 a b) (fxmod0 a b)))

    (define (with-carry sum)
      (if (%fixnum? sum)
          (values sum 0)
          (let ((carry (arithmetic-shift (- sum (least-fixnum)) (- (fixnum-width)))))
            (values (- sum (arithmetic-shift carry (fixnum-width))) carry))))

    (define (fx+/carry a b c) (test-fixnums 'fx+/carry (a b c) (with-carry (+ a b c))))
    (define (fx-/carry a b c) (test-fixnums 'fx-/carry (a b c) (with-carry (- a b c))))
    (define (fx*/carry a b c) (test-fixnums 'fx*/carry (a b c) (with-carry (+ (* a b) c))))

    (define (fxnot a) (test-fixnums 'fxnot (a) (bitwise-not a)))
    (define fxand (folding test-fixnums 'fxand bitwise-and -1))
    (define fxior (folding test-fixnums 'fxior bitwise-ior 0))
    (define fxxor (folding test-fixnums 'fxxor bitwise-xor 0))

    (define (fxif mask a b)
      (test-fixnums 'fxif (mask a b) (bitwise-xor b (bitwise-and mask (bitwise-xor a b)))))

    (define (fxbit-count a) (test-fixnums 'fxbit-count (a) (bitwise-bit-count a)))
    (define (fxlength a) (test-fixnums 'fxlength (a) (integer-length a)))
    (define (fxfirst-bit-set a) (test-fixnums 'fxfirst-bit-set (a) (or (%first-set-bit a) -1)))

    ;; As `on-fixnums`, where some of the operands are places in a fixnum.
    (define-syntax on-bits
      (syntax-rules ()
        ((_ who (operand ...) (place ...) result)
         (on-fixnums who (operand ...)
           (begin (unless (and (>= place 0) (< place 61)) (%expected who "a bit index from 0 to 60" place)) ...
                  result)))))

    (define (fxbit-set? a index)
      (test-fixnums 'fxbit-set? (a index)
        (if (< index 0)
            (%expected 'fxbit-set? "a bit index" index)
            (odd? (arithmetic-shift a (- 0 (min index 60)))))))

    (define (fxcopy-bit a index bit) (on-bits 'fxcopy-bit (a index bit) (index) (bitwise-copy-bit a index bit)))
    (define (fxbit-field a start end) (on-bits 'fxbit-field (a start end) (start end) (bitwise-bit-field a start end)))

    (define (fxcopy-bit-field to start end from)
      (on-bits 'fxcopy-bit-field (to start end from) (start end) (bitwise-copy-bit-field to start end from)))

    (define (fxrotate-bit-field a start end count)
      (on-bits 'fxrotate-bit-field (a start end count) (start end count)
        (bitwise-rotate-bit-field a start end count)))

    (define (fxreverse-bit-field a start end)
      (on-bits 'fxreverse-bit-field (a start end) (start end) (bitwise-reverse-bit-field a start end)))

    (define (fxarithmetic-shift a count)
      (on-fixnums 'fxarithmetic-shift (a count)
        (if (and (> count -61) (< count 61))
            (arithmetic-shift a count)
            (%expected 'fxarithmetic-shift "a count from -60 to 60" count))))

    (define (fxarithmetic-shift-left a count)
      (on-bits 'fxarithmetic-shift-left (a count) (count) (arithmetic-shift a count)))

    (define (fxarithmetic-shift-right a count)
      (on-bits 'fxarithmetic-shift-right (a count) (count) (arithmetic-shift a (- 0 count))))))
