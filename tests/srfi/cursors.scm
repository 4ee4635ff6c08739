(import (scheme base) (scheme char) (srfi 130) (srfi 64) (support))

(test-begin "cursors")
(examples
 (list (string-index "ab c" char-whitespace?) (string-index "ab" char-whitespace?)) => (2 2)
 (list (string-index-right "abab" (lambda (c) (eqv? c #\a))) (string-skip-right "  " char-whitespace?)) => (3 0)
 (list (string-contains-right "abcabc" "bc") (string-contains-right "abc" "") (string-contains-right "abc" "x")) => (4 3 #f)
 (string-contains-right (string-append "λx" (make-string 500 #\x)) "λx") => 0
 (string-ref/cursor "aλb" (string-cursor-prev "aλb" (string-cursor-end "aλb"))) => #\b
 (string-replicate "abc" -1 4) => "cabca"
 (map (lambda (grammar) (string-split "::a::b::" "::" grammar)) '(infix prefix suffix)) => (("" "a" "b" "") ("a" "b" "") ("" "a" "b"))
 (list (string-split "a,b,c" "," 'infix 1) (string-split "abc" "") (string-split "" ",")) => (("a" "b,c") ("a" "b" "c") ())
 (list (string-split "a,,b" #\,) (string-split "" #\,) (string-split " a \t b\n")) => (("a" "" "b") ("") ("a" "b")))
(blames (string-cursor-next "a" 1) (string-split "a" 1) (string-split "" "," 'strict-infix))
(test-end)
