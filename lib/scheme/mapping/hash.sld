;;; The name that R7RS-large gives to the hashmaps of SRFI 146.
(define-library (scheme mapping hash)
  (reexport (srfi 146 hash)))
