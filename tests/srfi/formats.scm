(import (scheme base) (scheme generator) (srfi 28) (only (srfi 130) string-split) (srfi 180) (thence csv) (srfi 64) (support))
(define (written write! . items)
  (let ((port (open-output-string))) (for-each (lambda (item) (write! item port)) items) (get-output-string port)))
(define (json text) (json-read (open-input-string text)))
(define (table text . separator) (apply csv->list (open-input-string text) separator))
(define (refused? thunk) (guard (error (#t (json-error? error))) (thunk) #f))

(test-begin "formats")
(examples
 (json " {\"a\": [1, -2.5e1, 12345678901234567890123, true, null], \"é\": {}, \"\": \"\\u03bb\\ud834\\udd1e\\n\"} x")
 => ((a . #(1 -25.0 12345678901234567890123 #t null)) (é) (|| . "λ𝄞\n"))
 (eof-object? (json " \n")) => #t
 (generator->list (json-generator (open-input-string "{\"k\":[0]} 5"))) => (object-start "k" array-start 0 array-end object-end)
 (generator->list (json-lines-read (open-input-string "1\n[2]\n"))) => (1 #(2))
 (generator->list (json-lines-read (string->generator "\"]\\\"\"{\"a\":[]} 3"))) => ("]\"" ((a . #())) 3)
 (generator->list (json-sequence-read (open-input-string "\x1E;1\n\x1E;[2,\x1E;3\n"))) => (1 3)
 (json-fold cons (lambda (s) '()) length (lambda (s) '()) reverse '() (open-input-string "{\"a\":[7,8]}")) => (("a" 2))
 (complaint (json "[1,\n 2,\n ]")) => ("json-read: line 3, at offset 9: trailing commas are not allowed")
 (map (lambda (text) (refused? (lambda () (json text)))) '("[1" "\"a" "01x]" "{\"a\" 1}" "[1e999]" "tru")) => (#t #t #t #t #t #t)
 (map (lambda (text) (cadr (string-split (car (complaint (json text))) ": " 'infix 1)))
      '("{a: 1}" "[1 2]" "[\"\\x\"]" "[\"\\ud800\"]" "[1.]" "[-]" "[nul]" "{\"a\":1]" "[\"a\nb\"]" "[1"))
 => ("line 1, at offset 1: expected a key in double quotes, found `a`" "line 1, at offset 3: expected `,` or `]`, found `2`"
     "line 1, at offset 2: this is no escape sequence" "line 1, at offset 2: this is only half of a surrogate pair"
     "line 1, at offset 1: this is no number" "line 1, at offset 1: this is no number" "line 1, at offset 1: expected `null`"
     "line 1, at offset 6: expected `,` or `}`, found `]`" "line 1, at offset 3: the line ends inside a string"
     "line 1, at offset 2: the text ends too soon")
 (complaint (json (make-string 10001 #\[))) => ("json-read: line 1, at offset 10000: the text is nested more than 10000 deep")
 (parameterize ((json-nesting-depth-limit 2)) (list (json "[[]]") (refused? (lambda () (json "[[[]]]"))))) => (#(#()) #t)
 (parameterize ((json-number-of-character-limit 3)) (refused? (lambda () (json-read (circular-generator #\1))))) => #t
 (written json-write '((a . #(1 2.5 "\"\x1;λ" #f null)) (b))) => "{\"a\":[1,2.5,\"\\\"\\u0001λ\",false,null],\"b\":{}}"
 (map (lambda (value) (refused? (lambda () (written json-write value)))) '(1/2 +inf.0 x (1) (("a" . 1)) #0=#(#0#)))
 => (#t #t #t #t #t #t)
 (written (lambda (events port) (for-each (json-accumulator port) events))
          '(object-start "a" array-start 1 2 array-end "b" null object-end))
 => "{\"a\":[1,2],\"b\":null}"
 (refused? (lambda () (for-each (json-accumulator (open-output-string)) '(array-start object-end)))) => #t

 (table "a,\"b,\"\"c\"\"\r\nd\",\r\n\r\n5\" nail,é\rlast") => (("a" "b,\"c\"\r\nd" "") ("5\" nail" "é") ("last"))
 (table "a;b\n1,5;2\n") => (("a" "b") ("1,5" "2"))
 (table "a;1,5\nb;2,5\n") => (("a" "1,5") ("b" "2,5"))
 (table "a,x;y;z\nb,x\n") => (("a" "x;y;z") ("b" "x"))
 (table "Title\n\na\tb\n1\t2\n") => (("Title") ("a" "b") ("1" "2"))
 (table "one\na;b\nc\n") => (("one") ("a;b") ("c"))
 (table "sep=|\r\na|b,c\r\n") => (("a" "b,c"))
 (table "a,b\n,\n  \n\"\",\n,1\n,") => (("a" "b") ("" "") ("" "1"))
 (complaint (table "a, \"b,c\"\n")) => ("csv->list: line 1: a space comes before a field's opening quote, which so does not count")
 (generator->list (csv-select '("sum" "name") (open-input-string "Report,,\nName ,note, SUM\nAda,x, 1\nBob\n"))) => (("1" "Ada") ("" "Bob"))
 (complaint (csv-select '("sum" "name") (open-input-string "name,total\n"))) => ("csv-select: the header lacks the columns" ("sum"))
 (table "a;b\n" #\,) => (("a;b"))
 (complaint (table "a,b\n1,\"2\n3,4\n")) => ("csv->list: line 2: a quote opens a field and is never closed")
 (complaint (table "a,b\n1,\"2\n3,\"4\"\n"))
 => ("csv->list: line 2: a quoted field goes on after its closing quote; a quote inside one is written twice")
 (let* ((port (open-input-string "a,b\r\nrest")) (row (csv-read port))) (list row (read-line port))) => (("a" "b") "rest")
 (written csv-write '("a" 1.5 "x,\"y\"" "") '("" "") '("p;q")) => "a,1.5,\"x,\"\"y\"\"\",\n\"\",\n\"p;q\"\n"

 (format "[~6a|~6@a|~5s|~2a]" "é" 'b "c" "long") => "[é     |     b|\"c\"  |long]"
 (format "[~5d|~5,'0d|~:d|~@d|~4,'0x|~v,,,'*a]" 42 -42 1234567 1 255 3 'a) => "[   42|-0042|1,234,567|+1|00ff|a**]"
 (format "[~8,2f|~,2f|~,0f|~,1f|~f|~,2:f|~,2e]" 3.14159 -1/8 5/2 (expt 10 22) 2 1234.5 1234.5)
 => "[    3.14|-0.12|2|10000000000000000000000.0|2.0|1,234.50|1.23e3]"
 (format "~,2f~2%~~" +inf.0) => "+inf.0\n\n~")
(blames (format "~f" "x") (format "~99999999999a" 1) (format "~5") (csv-read 5) (csv-write '(1) (current-output-port) #\"))
(test-end)
