;; Sums a column by key, over a million rows of CSV.
(import (scheme base) (thence csv) (thence script))
(define totals (make-hash-table))
(csv-fold (lambda (row seed)
            (match row ((_ _ key _ amount) (hash-table-update!/default totals key (cut + <> (string->number amount)) 0))))
          #f)
(printf "~d ~d~%" (hash-table-size totals) (apply max (hash-table-values totals)))
