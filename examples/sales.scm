;; Sums the sales in a folder of CSV files by region, and prints a table and then the same as JSON.
;; Try: thence examples/sales.scm [FOLDER]
(import (scheme base) (scheme file) (scheme generator) (scheme process-context) (scheme regex) (srfi 19)
        (srfi 170) (srfi 180) (thence csv) (thence script))

(define folder
  (match (command-line)
    ((_ folder) folder)
    ((script) (regexp-replace '(: ".scm" eos) script ""))))

(define totals (make-hash-table))
(define latest (make-time time-utc 0 0))

;; Some spreadsheets write 12,50 for 12.50.
(define (amount text) (string->number (string-append "#e" (regexp-replace "," text "."))))

(define (add-sale! row)
  (match row
    ((day region (= amount (? number? sum)))
     (let ((time (date->time-utc (string->date (string-append day "Z") "~Y-~m-~d~z"))))
       (when (time>? time latest) (set! latest time))
       (hash-table-update!/default totals region (lambda (total) (+ total sum)) 0)))
    (_ (error "this is not a sale:" row))))

(for-each (lambda (name)
            (when (string-suffix? ".csv" name)
              (call-with-input-file (string-append folder "/" name)
                (lambda (port) (generator-for-each add-sale! (csv-select '("date" "region" "amount") port))))))
          (directory-files folder))

(define ranking (sort (hash-table->alist totals) (lambda (a b) (> (cdr a) (cdr b)))))

(printf "Sales up to ~a~%" (date->string (time-utc->date latest 0) "~A ~d ~B ~Y"))
(for-each (match-lambda ((region . total) (printf "~14a~10,2:f~%" region total))) ranking)
(json-write (map (match-lambda ((region . total) (cons (string->symbol region) (inexact total)))) ranking))
(newline)
