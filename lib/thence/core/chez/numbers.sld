;;; Chez Scheme's further arithmetic.
(define-library (thence core chez numbers)
  (import (thence syntax) (thence primitives) (thence core checks) (thence core typed) (srfi 27) (srfi 151)
          (prefix (only (rnrs base) number->string) r6rs-)
          (prefix (rnrs arithmetic fixnums) r6rs-) (only (rnrs arithmetic flonums) fl=? fl<? fl>? fl<=? fl>=?))
  (export fx+ fx- fx* fx/ fx1+ fx1- fxabs (rename fx/ fxquotient) fxremainder fxmodulo fxsrl fxlogbit? fxlogtest
          fxnonnegative? fxnonpositive? flonum->fixnum nonnegative? nonpositive? bignum? ratnum?
          fx+/wraparound fx-/wraparound fx*/wraparound fxsll/wraparound (rename r6rs-fxbit-count fxpopcount)
          fxlogbit0 fxlogbit1 flnonnegative? flnonpositive? random-seed number->string
          isqrt expt-mod sinh cosh tanh asinh acosh atanh magnitude-squared conjugate
          logbit0 logbit1 quotient remainder modulo exact->inexact inexact->exact
          integer-length (rename r6rs-fx=? fx=) (rename r6rs-fx<? fx<) (rename r6rs-fx>? fx>)
          (rename r6rs-fx<=? fx<=) (rename r6rs-fx>=? fx>=) (rename fl=? fl=) (rename fl<? fl<) (rename fl>? fl>)
          (rename fl<=? fl<=) (rename fl>=? fl>=) (rename r6rs-fxarithmetic-shift-left fxsll)
          (rename r6rs-fxarithmetic-shift-right fxsra) (rename r6rs-fxand fxlogand) (rename r6rs-fxior fxlogor)
          (rename r6rs-fxior fxlogior) (rename r6rs-fxxor fxlogxor) (rename r6rs-fxnot fxlognot)
          (rename r6rs-greatest-fixnum most-positive-fixnum) (rename r6rs-least-fixnum most-negative-fixnum)
          (rename arithmetic-shift ash) (rename bitwise-and logand) (rename bitwise-ior logor)
          (rename bitwise-ior logior) (rename bitwise-xor logxor) (rename bitwise-not lognot)
          (rename bit-set? logbit?) (rename any-bit-set? logtest))
  (begin
    (define-syntax divided
      (syntax-rules () ((_ who divide a b) (if (eq? b 0) (%fail who "division by zero") (divide a b)))))

    (define-syntax fx-quotient (syntax-rules () ((_ a b) (divided 'fx/ quotient a b))))

    (define fx+ (folding on-fixnums 'fx+ + 0))
    (define fx* (folding on-fixnums 'fx* * 1))
    (define fx- (inverse on-fixnums 'fx- - (a) (- 0 a)))
    (define fx/ (inverse on-fixnums 'fx/ fx-quotient (a) (fx-quotient 1 a)))
    (define (fx1+ a) (on-fixnums 'fx1+ (a) (+ a 1)))
    (define (fx1- a) (on-fixnums 'fx1- (a) (- a 1)))
    (define (fxabs a) (on-fixnums 'fxabs (a) (abs a)))
    (define (fxremainder a b) (on-fixnums 'fxremainder (a b) (divided 'fxremainder remainder a b)))
    (define (fxmodulo a b) (on-fixnums 'fxmodulo (a b) (divided 'fxmodulo modulo a b)))
    (define (fxlogbit? index a) (r6rs-fxbit-set? a index))
    (define (fxlogtest a b) (test-fixnums 'fxlogtest (a b) (not (eq? (bitwise-and a b) 0))))
    (define (fxnonnegative? a) (test-fixnums 'fxnonnegative? (a) (>= a 0)))
    (define (fxnonpositive? a) (test-fixnums 'fxnonpositive? (a) (<= a 0)))

    (define (fxlogbit0 index a) (r6rs-fxcopy-bit a index 0))
    (define (fxlogbit1 index a) (r6rs-fxcopy-bit a index 1))
    (define (flnonnegative? x) (on-flonums 'flnonnegative? (x) (>= x 0.0)))
    (define (flnonpositive? x) (on-flonums 'flnonpositive? (x) (<= x 0.0)))

    ;; The fixnum that has the low bits of an integer.
    (define-syntax wrapped
      (syntax-rules ()
        ((_ n) (let* ((bits (bitwise-and n #x1FFFFFFFFFFFFFFF)) (low (bitwise-and bits #xFFFFFFFFFFFFFFF)))
                 (if (eq? (arithmetic-shift bits -60) 0) low (+ low -1152921504606846976))))))

    (define (fx+/wraparound a b) (on-fixnums 'fx+/wraparound (a b) (wrapped (+ a b))))
    (define (fx-/wraparound a b) (on-fixnums 'fx-/wraparound (a b) (wrapped (- a b))))
    (define (fx*/wraparound a b) (on-fixnums 'fx*/wraparound (a b) (wrapped (* a b))))

    (define (fxsll/wraparound a count)
      (on-fixnums 'fxsll/wraparound (a count)
        (if (<= 0 count 61) (wrapped (arithmetic-shift a count)) (%expected 'fxsll/wraparound "a count from 0 to 61" count))))

    ;; The seed of `random`. Reading it draws a new one and starts from that, so that setting it again repeats what follows.
    (define random-seed
      (case-lambda
        (() (let ((seed (+ (random-integer #xFFFFFFFF) 1))) (random-seed seed) seed))
        ((seed) (expect-count 'random-seed seed) (random-source-pseudo-randomize! default-random-source seed 0))))

    ;; Shifts zeros in from the left.
    (define (fxsrl a count)
      (let ((shifted (r6rs-fxarithmetic-shift-right a count)))
        (if (eq? count 0) a (bitwise-and shifted (arithmetic-shift (r6rs-greatest-fixnum) (- 1 count))))))

    (define (flonum->fixnum x)
      (let ((n (on-flonums 'flonum->fixnum (x) (exact (truncate x)))))
        (if (%fixnum? n) n (%expected 'flonum->fixnum "a flonum within the range of fixnums" x))))

    ;; Its digits above 9 are capitals.
    (define number->string
      (case-lambda
        ((z) (r6rs-number->string z))
        ((z radix) (let ((text (r6rs-number->string z radix))) (if (and (exact? z) (real? z)) (string-upcase text) text)))
        ((z radix precision) (r6rs-number->string z radix precision))))

    (define (nonnegative? x) (>= x 0))
    (define (nonpositive? x) (<= x 0))
    (define (bignum? value) (and (exact-integer? value) (not (%fixnum? value))))
    (define (ratnum? value) (and (rational? value) (exact? value) (not (exact-integer? value))))
    (define (logbit0 index n) (copy-bit index n #f))
    (define (logbit1 index n) (copy-bit index n #t))
    (define (isqrt n) (let-values (((root rest) (exact-integer-sqrt n))) root))

    (define (expt-mod base power modulus)
      (expect-count 'expt-mod power)
      (do ((base base (modulo (square base) modulus))
           (power power (arithmetic-shift power -1))
           (result (modulo 1 modulus) (if (odd? power) (modulo (* result base) modulus) result)))
          ((zero? power) result)))

    (define (magnitude-squared z) (+ (square (real-part z)) (square (imag-part z))))
    (define (conjugate z) (make-rectangular (real-part z) (- (imag-part z))))

    ;; The logarithm of 1 + z, with the rounding of that sum made good.
    (define (log-of-next z)
      (let ((sum (+ 1 z))) (cond ((= sum 1) z) ((infinite? sum) (log sum)) (else (* (log sum) (/ z (- sum 1)))))))

    (define (asinh z)
      (cond ((negative? (real-part z)) (- (asinh (- z))))
            ((> (magnitude z) 1e150) (+ (log z) (log 2)))
            (else (log-of-next (+ z (/ (* z z) (+ 1 (sqrt (+ 1 (* z z))))))))))

    (define (acosh z) (* 2 (log (+ (sqrt (/ (+ z 1) 2)) (sqrt (/ (- z 1) 2))))))
    (define (atanh z) (/ (- (log-of-next z) (log-of-next (- z))) 2))

    (define (cosh z) (/ (+ (exp z) (exp (- z))) 2))

    ;; Near zero the difference of the exponentials would lose its digits, so there the series is summed.
    (define (sinh z)
      (if (< (magnitude z) 1)
          (do ((n 21 (- n 2)) (sum 1 (+ 1 (/ (* sum z z) (* n (- n 1.0)))))) ((= n 1) (* z sum)))
          (/ (- (exp z) (exp (- z))) 2)))

    (define (tanh z)
      (cond ((> (real-part z) 20) 1.0) ((< (real-part z) -20) -1.0) (else (/ (sinh z) (cosh z)))))))
