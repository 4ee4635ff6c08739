;;; The name that R7RS-large gives to SRFI 134.
(define-library (scheme ideque)
  (reexport (srfi 134)))
