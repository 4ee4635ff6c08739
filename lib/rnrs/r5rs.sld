(define-library (rnrs r5rs)
  (import (thence syntax) (thence primitives) (thence core eval) (thence core lazy))
  (export delay exact->inexact force inexact->exact modulo null-environment quotient remainder
          scheme-report-environment))
