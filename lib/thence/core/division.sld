;;; Division as R6RS has it. `mod` is never negative, and `mod0` is as near to zero as it can be.
(define-library (thence core division)
  (import (thence syntax) (thence primitives) (thence core checks))
  (export div mod div-and-mod div0 mod0 div0-and-mod0
          integer-div integer-mod real-div real-mod centred-div centred-mod)
  (begin
    (define-syntax integer-div
      (syntax-rules ()
        ((_ who a b)
         (cond ((> b 0) (floor-quotient a b))
               ((< b 0) (- 0 (floor-quotient a (- 0 b))))
               (else (%fail who "division by zero"))))))

    (define-syntax integer-mod
      (syntax-rules ()
        ((_ who a b) (if (eq? b 0) (%fail who "division by zero") (modulo a (abs b))))))

    (define (real-div a b) (if (negative? b) (ceiling (/ a b)) (floor (/ a b))))

    (define (real-mod a b) (- a (* b (real-div a b))))

    ;; These two turn the results of `div` and `mod` into those of `div0` and `mod0`.
    (define (centred-div whole left b)
      (cond ((< (+ left left) (abs b)) whole) ((negative? b) (- whole 1)) (else (+ whole 1))))

    (define (centred-mod left b) (if (< (+ left left) (abs b)) left (- left (abs b))))

    (define-syntax dividing
      (syntax-rules ()
        ((_ who on-integers on-reals a b)
         (if (and (exact-integer? a) (exact-integer? b)) (on-integers who a b) (divided who on-reals a b)))))

    ;; Exact arithmetic keeps the remainder of flonums within its bounds, however large the quotient.
    (define (divided who operate a b)
      (expect who rational? "a finite real number" a)
      (expect who real? "a real number" b)
      (cond ((zero? b) (%fail who "division by zero"))
            ((and (finite? b) (or (inexact? a) (inexact? b))) (inexact (operate (exact a) (exact b))))
            (else (operate a b))))

    (define (div a b) (dividing 'div integer-div real-div a b))
    (define (mod a b) (dividing 'mod integer-mod real-mod a b))
    (define (div-and-mod a b) (values (div a b) (mod a b)))
    (define (div0 a b) (centred-div (dividing 'div0 integer-div real-div a b) (mod a b) b))
    (define (mod0 a b) (centred-mod (dividing 'mod0 integer-mod real-mod a b) b))
    (define (div0-and-mod0 a b) (values (div0 a b) (mod0 a b)))))
