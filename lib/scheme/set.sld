;;; The name that R7RS-large gives to SRFI 113.
(define-library (scheme set)
  (reexport (srfi 113)))
