;;; The type of character sets, apart from SRFI 14 so that a regular expression can look inside one.
(define-library (thence core char-sets)
  (import (thence syntax))
  (export set-of char-set? tree-of)
  (begin
    (define-record-type <char-set> (set-of %tree) char-set? (%tree tree-of))))
