;;; Chez Scheme's other name for its library.
(define-library (scheme)
  (reexport (chezscheme)))
