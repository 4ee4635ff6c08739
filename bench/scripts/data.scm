;; Writes the input of the benchmark that its argument names.
(define seed 1)
(define (roll limit) (set! seed (modulo (* seed 48271) 2147483647)) (modulo seed limit))
(define (pick . items) (list-ref items (roll (length items))))
(define (word) (pick "amber" "birch" "cedar" "delta" "ember" "fjord" "grove" "heath" "islet" "juniper"))

(define (row i)
  (printf "~d,2024-~2,'0d-~2,'0d,~a~d,~a,~d~%" i (+ 1 (roll 12)) (+ 1 (roll 28)) (word) (roll 100)
          (if (zero? (roll 10)) (format "\"~a, ~a\"" (word) (word)) (word)) (roll 100000)))

(define (line i)
  (printf "~d ~a request from 10.~d.~d.~d for /~a/~a took ~d ms, as ~a@~a.~a was told~%" i (pick "INFO" "WARN" "DEBUG")
          (roll 256) (roll 256) (roll 256) (word) (word) (roll 5000) (word) (word) (pick "org" "net" "" "")))

(define (value i)
  (printf "~a{\"id\": ~d, \"name\": \"~a ~a\", \"score\": ~,3f, \"active\": ~a, \"tags\": [\"~a\", \"~a\"], "
          (if (zero? i) "[" ",\n") i (word) (word) (/ (roll 100000) 7.0) (pick "true" "false" "null") (word) (word))
  (printf "\"place\": {\"x\": ~d, \"y\": ~d}}" (roll 1000) (roll 1000)))

(define (times count write!) (do ((i 0 (+ i 1))) ((= i count)) (write! i)))

(match (command-line)
  ((_ "rows") (times 1000000 row))
  ((_ "lines") (times 1050000 line))
  ((_ "values") (times 390000 value) (printf "]~%"))
  ((_ "start") #t))
