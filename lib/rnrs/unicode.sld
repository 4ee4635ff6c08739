(define-library (rnrs unicode)
  (import (thence syntax) (thence primitives) (prefix (only (thence primitives) char-numeric?) decimal-))
  (export char-alphabetic? char-ci<=? char-ci<? char-ci=? char-ci>=? char-ci>? char-downcase char-foldcase
          char-general-category char-lower-case? char-numeric? char-title-case?
          (rename %char-titlecase char-titlecase) char-upcase char-upper-case? char-whitespace? string-ci<=?
          string-ci<? string-ci=? string-ci>=? string-ci>? string-downcase string-foldcase
          string-normalize-nfc string-normalize-nfd string-normalize-nfkc string-normalize-nfkd
          (rename r6rs:string-titlecase string-titlecase) string-upcase)
  (begin
    ;; R7RS counts only the decimal digits.
    (define (char-numeric? char)
      (or (decimal-char-numeric? char)
          (and (char>? char #\delete) (case (char-general-category char) ((Nl No) #t) (else #f)))))))
