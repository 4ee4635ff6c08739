;;; The name that R7RS-large gives to SRFI 146.
(define-library (scheme mapping)
  (reexport (srfi 146)))
