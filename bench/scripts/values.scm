;; Reads 50 MB of JSON.
(import (scheme base) (srfi 180) (thence script))
(define records (json-read))
(printf "~d ~d~%" (vector-length records) (fold + 0 (map (lambda (it) (cdr (assq 'id it))) (vector->list records))))
