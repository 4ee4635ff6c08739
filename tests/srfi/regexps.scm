(import (scheme base) (scheme regex) (srfi 1) (srfi 14) (srfi 64) (support))
(define (found re text . bounds) (cond ((apply regexp-search re text bounds) => regexp-match->list) (else #f)))
(define (repeated count text) (apply string-append (make-list count text)))

(test-begin "regexps")
(examples
 (found '(: ($ (+ alpha)) "=" ($ (* num)) (? ($ "!"))) " clé=42 ") => ("clé=42" "clé" "42" #f)
 (found '(: ($ (+ alpha)) "=" ($ (* num))) "→ λόγος=７") => ("λόγος=７" "λόγος" "７")
 (regexp-match-submatch-start (regexp-search '(: any (-> n (+ num))) "λλ𝄞12") 'n) => 3
 (list (regexp-matches? '(or "a" "ab") "ab") (regexp-matches? '(* "a") "aab") (regexp-matches? "b" "abc" 1 2)) => (#t #f #t)
 (list (found '(: bos "b" eos) "abc" 1 2) (found '(: bol "b") "a\rb") (found '(: bow "tre") "être")) => (("b") ("b") #f)
 (found '(: "<" (*? any) ">") "<a><b>") => ("<a>")
 (list (found '(w/nocase "ÉΣk") "éςK") (found '(w/nocase (~ ("a"))) "A") (found '(w/ascii (+ alpha)) "éa")) => (("éςK") #f ("a"))
 (found `(+ (- ,char-set:letter ,(char-set #\b))) "1aλb") => ("aλ")
 (found (let ((digits (rx (+ num)))) (rx ,digits "-" ($ ,digits))) "1-23") => ("1-23" "23")
 (regexp-extract 'word "l'été_1 à Paris") => ("l" "été_1" "à" "Paris")
 (regexp-extract 'grapheme "e\x301;\r\n🇫🇷🇩🇪") => ("e\x301;" "\r\n" "🇫🇷" "🇩🇪")
 (list (found '(: "e" eog) "e\x301;") (found '(: "e" eog) "e\n")) => (#f ("e"))
 (regexp-split '(* (",")) "a,,b,") => ("a" "b" "")
 (regexp-partition '(+ num) "1a22") => ("" "1" "a" "22")
 (regexp-replace '(: ($ alpha) ($ num)) "a1 b2" '(2 1) 0 #f 1) => "a1 2b"
 (regexp-replace-all '(: bos "a") "aaa" "b") => "baa"
 (regexp-replace-all '(* "x") "abxc" "-") => "-a-b--c"
 (regexp->sre (regexp `(: "a" ,(char-set #\x #\y)))) => (: "a" (/ "xy"))
 (map valid-sre? '((: "a") (/ "a") (** 2 1 "a") nonsense (backref 1) (: . 1) 3)) => (#t #f #f #f #f #f #f)
 (complaint (regexp '(: "a" (frob "b")))) => ("regexp: this form means nothing in a pattern:" (frob "b"))
 (complaint (regexp '(= 1000 (= 1000 (= 1000 "a"))))) => ("regexp: the pattern is too large, once its repetitions are written out")
 (regexp-search '(: (* (* "a")) "b") (make-string 5000 #\a)) => #f
 (cond-expand ((and regexp-unicode regexp-non-greedy (not regexp-backrefs) (not regexp-look-around)) 'right)) => right)

;; A wide string is searched a window at a time, and must give what a narrow one gives.
(let* ((narrow (repeated 3 (string-append (make-string 70 #\a) "b aab\n" (make-string 47 #\space) "ac ab" (make-string 200 #\a))))
       (wide (string-append narrow "λ")))
  (define (places re text)
    (regexp-fold re (lambda (last match text all) (cons (regexp-match->list match) all)) '() text (lambda (a b c all) all)
                 0 (string-length narrow)))
  (for-each (lambda (re) (test-equal (places re narrow) (places re wide)))
            '((: (+ "a") "b") (or (: (+ "a") "c") "a") (: ($ (*? nonl)) eol) (: (= 60 "a") eos) (: bol (+ "a")) (* " ")
              (w/ascii word) (: "b" (* any) "c"))))
(blames (regexp-search "a" 'b) (regexp-search "a" "b" 2) (regexp-match-submatch (regexp-search "a" "a") 1))
(test-end)
