;;; Arithmetic on flonums. Where the generic result would be complex, it is NaN here.
(define-library (rnrs arithmetic flonums)
  (import (thence syntax) (thence primitives) (thence core checks) (thence core conditions)
          (thence core division) (thence core typed))
  (export &no-infinities &no-nans fixnum->flonum fl* fl+ fl- fl/ fl<=? fl<? fl=? fl>=? fl>? flabs flacos
          flasin flatan flceiling flcos fldenominator fldiv fldiv-and-mod fldiv0 fldiv0-and-mod0 fleven? flexp
          flexpt flfinite? flfloor flinfinite? flinteger? fllog flmax flmin flmod flmod0 flnan? flnegative?
          flnumerator flodd? (rename %flonum? flonum?) flpositive? flround flsin flsqrt fltan fltruncate
          flzero? make-no-infinities-violation make-no-nans-violation no-infinities-violation?
          no-nans-violation? real->flonum)
  (begin
    (define (real->flonum x)
      (expect 'real->flonum real? "a real number" x)
      (inexact x))

    (define (fixnum->flonum n) (test-fixnums 'fixnum->flonum (n) (inexact n)))

    (define fl=? (comparison on-flonums 'fl=? =))
    (define fl<? (comparison on-flonums 'fl<? <))
    (define fl>? (comparison on-flonums 'fl>? >))
    (define fl<=? (comparison on-flonums 'fl<=? <=))
    (define fl>=? (comparison on-flonums 'fl>=? >=))

    (define-syntax unary
      (syntax-rules () ((_ who (x) result) (lambda (x) (on-flonums who (x) result)))))

    (define flinteger? (unary 'flinteger? (x) (integer? x)))
    (define flzero? (unary 'flzero? (x) (zero? x)))
    (define flpositive? (unary 'flpositive? (x) (positive? x)))
    (define flnegative? (unary 'flnegative? (x) (negative? x)))
    (define flodd? (unary 'flodd? (x) (odd? x)))
    (define fleven? (unary 'fleven? (x) (even? x)))
    (define flfinite? (unary 'flfinite? (x) (< (abs x) +inf.0)))
    (define flinfinite? (unary 'flinfinite? (x) (= (abs x) +inf.0)))
    (define flnan? (unary 'flnan? (x) (not (= x x))))

    (define flmax (folding on-flonums 'flmax max))
    (define flmin (folding on-flonums 'flmin min))
    (define fl+ (folding on-flonums 'fl+ + 0.0))
    (define fl* (folding on-flonums 'fl* * 1.0))
    (define fl- (inverse on-flonums 'fl- - (a) (- a)))
    (define fl/ (inverse on-flonums 'fl/ / (a) (/ 1.0 a)))
    (define flabs (unary 'flabs (x) (abs x)))

    (define (fldiv a b) (on-flonums 'fldiv (a b) (real-div a b)))
    (define (flmod a b) (on-flonums 'flmod (a b) (real-mod a b)))
    (define (fldiv0 a b) (on-flonums 'fldiv0 (a b) (centred-div (real-div a b) (real-mod a b) b)))
    (define (flmod0 a b) (on-flonums 'flmod0 (a b) (centred-mod (real-mod a b) b)))
    (define (fldiv-and-mod a b) (values (fldiv a b) (flmod a b)))
    (define (fldiv0-and-mod0 a b) (values (fldiv0 a b) (flmod0 a b)))

    (define flnumerator (unary 'flnumerator (x) (if (and (finite? x) (not (zero? x))) (numerator x) x)))
    (define fldenominator (unary 'fldenominator (x) (cond ((finite? x) (denominator x)) ((nan? x) x) (else 1.0))))
    (define flfloor (unary 'flfloor (x) (floor x)))
    (define flceiling (unary 'flceiling (x) (ceiling x)))
    (define fltruncate (unary 'fltruncate (x) (truncate x)))
    (define flround (unary 'flround (x) (round x)))

    (define-syntax real-or-nan
      (syntax-rules () ((_ expression) (let ((z expression)) (if (%flonum? z) z +nan.0)))))

    (define flexp (unary 'flexp (x) (exp x)))
    (define flsin (unary 'flsin (x) (sin x)))
    (define flcos (unary 'flcos (x) (cos x)))
    (define fltan (unary 'fltan (x) (tan x)))
    (define flasin (unary 'flasin (x) (real-or-nan (asin x))))
    (define flacos (unary 'flacos (x) (real-or-nan (acos x))))
    (define flsqrt (unary 'flsqrt (x) (if (>= x 0.0) (sqrt x) +nan.0)))
    (define (flexpt a b) (on-flonums 'flexpt (a b) (real-or-nan (expt a b))))

    (define fllog
      (case-lambda
        ((x) (on-flonums 'fllog (x) (if (>= x 0.0) (real-or-nan (log (abs x))) +nan.0)))
        ((x base) (/ (fllog x) (fllog base)))))

    (define flatan
      (case-lambda
        ((x) (on-flonums 'flatan (x) (atan x)))
        ((y x) (on-flonums 'flatan (y x) (real-or-nan (atan y x))))))

    (define &no-infinities (condition-type &no-infinities &implementation-restriction))
    (define make-no-infinities-violation (constructor &no-infinities))
    (define no-infinities-violation? (predicate &no-infinities))

    (define &no-nans (condition-type &no-nans &implementation-restriction))
    (define make-no-nans-violation (constructor &no-nans))
    (define no-nans-violation? (predicate &no-nans))))
