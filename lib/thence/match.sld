;;; Pattern matching in the style of Wright and Cartwright.
;;;
;;; The clauses are the rows of a matrix, with a column for each part of the value that has been read. A run of
;;; rows that begin with the same test shares it, and the reads after it (Augustsson, "Compiling Pattern Matching",
;;; 1985). What comes after a run is a procedure that is only called to fail, so the optimizer makes a jump of it.
;;; No code is copied, and predicates run in the order in which they are written.
;;;
;;; (against value pattern place (then …) else (known …)) matches one pattern. `value` is a variable, and `place` is
;;; the expression that reads it and the start of the call that sets it. `known` are the variables that are
;;; bound so far, and on success the form (then … (known …)) goes on with those that are bound by then.
(define-library (thence match)
  (import (thence syntax) (thence primitives) (thence core control))
  (export match match-lambda match-lambda* match-let match-let* match-letrec)
  (begin
    (define-syntax match
      (syntax-rules ()
        ((_ (operator . operands) clause ...)
         (let ((value (operator . operands))) (clauses value (value (unsettable)) clause ...)))
        ((_ #(item ...) clause ...) (match (quote #(item ...)) clause ...))
        ((_ atom clause ...) (let ((value atom)) (clauses value (atom (set! atom)) clause ...)))))

    (define-syntax unsettable
      (syntax-rules () ((_ new) (syntax-error "match: this part of the value cannot be set"))))

    (define-syntax clauses
      (syntax-rules ()
        ((_ value place (pattern . body) ...) (rows ((value place)) (((pattern) () body) ...) (no-match value)))
        ((_ value place . all) (syntax-error "match: a clause needs a pattern and a body" . all))))

    ;; A column is (value place). A row is (patterns ((value name place) …) body), with the names that it has passed.
    (define-syntax rows
      (syntax-rules ()
        ((_ columns () else) else)
        ((_ columns (row) else) (alone columns row () else))
        ((_ () (row . more) else) (alone () row more else))
        ((_ columns (((p . ps) . rest) . more) else) (classify p (begin-run columns ((p . ps) . rest) more else)))))

    (define-syntax alone
      (syntax-rules (=>)
        ((_ ((v place) ...) ((p ...) (passed ...) ((=> next) first . body)) more else)
         (let ((next (lambda () (rows ((v place) ...) more else))))
           (each (passed ... (v p place) ...) (run (let () first . body)) (next) ())))
        ((_ columns (ps passed (first . body)) more else) (alone columns (ps passed ((=> next) first . body)) more else))
        ((_ . all) (syntax-error "match: a clause needs a pattern and a body"))))

    ;; Gives `next` the first test of a pattern, if it is one that rows can share.
    (define-syntax classify
      (syntax-rules ::: (_ ... *** quote quasiquote quasi and or not ? = $ @ set! get!)
        ((m _ (next :::)) (next ::: ("name" _)))
        ((m () (next :::)) (next ::: ("key" ())))
        ((m (quote datum) (next :::)) (%if-eqv datum datum (next ::: ("key" datum)) (next ::: #f)))
        ((m (quasiquote p) next) (classify (quasi () p) next))
        ((m (quasi depth p) next) (unquoted depth p (classify-for next)))
        ((m (and . q) (next :::)) (next ::: #f)) ((m (or . q) (next :::)) (next ::: #f))
        ((m (not . q) (next :::)) (next ::: #f)) ((m (? . q) (next :::)) (next ::: #f))
        ((m (= . q) (next :::)) (next ::: #f)) ((m ($ . q) (next :::)) (next ::: #f))
        ((m (@ . q) (next :::)) (next ::: #f)) ((m (set! . q) (next :::)) (next ::: #f))
        ((m (get! . q) (next :::)) (next ::: #f)) ((m (p *** . q) (next :::)) (next ::: #f))
        ((m #(p :::) (next :::)) (next ::: #f)) ((m ... (next :::)) (next ::: #f))
        ((m (p second . q) (next :::)) (if-ellipsis second (next ::: #f) (next ::: ("pair" p (second . q)))))
        ((m (p . q) (next :::)) (next ::: ("pair" p q)))
        ((m atom (next :::)) (if-new atom () (next ::: ("name" atom)) (classify 'atom (next :::))))))

    (define-syntax classify-for (syntax-rules () ((_ next pattern) (classify pattern next))))

    (define-syntax begin-run
      (syntax-rules ()
        ((_ columns row more else #f) (alone columns row more else))
        ((_ columns row more else test) (join test columns () row more else test))))

    (define-syntax gather
      (syntax-rules ()
        ((_ test columns run () else) (shared test columns run else))
        ((_ test columns run (((p . ps) . rest) . more) else)
         (classify p (join test columns run ((p . ps) . rest) more else)))))

    ;; Adds a row to the run, less its first test, if that is the same. Otherwise the run ends.
    (define-syntax join
      (syntax-rules ()
        ((_ ("pair" . any) columns (run ...) ((p . ps) . rest) more else ("pair" head tail))
         (gather ("pair") columns (run ... ((head tail . ps) . rest)) more else))
        ((_ ("name" . any) ((v place) . columns) (run ...) ((p . ps) (passed ...) body) more else ("name" name))
         (gather ("name") ((v place) . columns) (run ... (ps (passed ... (v name place)) body)) more else))
        ((_ ("key" key) columns (run ...) ((p . ps) . rest) more else ("key" other))
         (%if-eqv key other
                  (gather ("key" key) columns (run ... (ps . rest)) more else)
                  (join ("key" key) columns (run ...) ((p . ps) . rest) more else #f)))
        ((_ test columns run row more else other)
         (let ((others (lambda () (rows columns (row . more) else)))) (shared test columns run (others))))))

    (define-syntax shared
      (syntax-rules ()
        ((_ ("name") (column . columns) run else) (rows columns run else))
        ((_ ("key" key) ((v place) . columns) run else) (if (eqv? v 'key) (rows columns run else) else))
        ((_ ("pair") ((v place) . columns) run else)
         (if (pair? v)
             (let ((head (car v)) (tail (cdr v)))
               (rows ((head ((car v) (set-car! v))) (tail ((cdr v) (set-cdr! v))) . columns) run else))
             else))))

    (define-syntax no-match (syntax-rules () ((_ value) (%fail 'match "no pattern matches" value))))

    (define-syntax run (syntax-rules () ((_ expression known) expression)))

    (define-syntax against
      (syntax-rules ::: (_ ... ___ ..1 **1 ..= =.. ..* *.. *** quote quasiquote quasi and or not ? = $ @ set! get!)
        ((m v _ place (then :::) else known) (then ::: known))
        ((m v () place (then :::) else known) (if (null? v) (then ::: known) else))
        ((m v (quote datum) place (then :::) else known) (if (equal? v 'datum) (then ::: known) else))
        ((m v (quasiquote p) . rest) (against v (quasi () p) . rest))
        ((m v (quasi depth p) . rest) (unquoted depth p (with-pattern v rest)))
        ((m v (and p :::) place then else known) (each ((v p place) :::) then else known))
        ((m v (or) place then else known) else)
        ((m v (or p :::) place then else known) (variables (p :::) known () (either v (p :::) place then else known)))
        ((m v (not p :::) place (then :::) else known)
         (let ((go-on (lambda () (then ::: known))))
           (alternatives v (p :::) place (run else) (go-on) known)))
        ((m v (? test p :::) place then else known) (if (test v) (against v (and p :::) place then else known) else))
        ((m v (= view p) place . rest) (part (view v) p (unsettable) . rest))
        ((m v ($ type p :::) place . rest) (numbered (p :::) 0 () (fields v type rest)))
        ((m v (@ type (name p) :::) place . rest) (fields v type rest (((%field-index type 'name) p) :::)))
        ((m v (get! name) (get set) (then :::) else known) (let ((name (lambda () get))) (then ::: known)))
        ((m v (set! name) (get (set :::)) (then :::) else known)
         (let ((name (lambda (new) (set ::: new)))) (then ::: known)))
        ((m v (p ... . tail) . rest) (repeated v p 0 #f tail . rest))
        ((m v (p ___ . tail) . rest) (repeated v p 0 #f tail . rest))
        ((m v (p ..1 . tail) . rest) (repeated v p 1 #f tail . rest))
        ((m v (p **1 . tail) . rest) (repeated v p 1 #f tail . rest))
        ((m v (p ..= count . tail) . rest) (repeated v p count count tail . rest))
        ((m v (p =.. count . tail) . rest) (repeated v p count count tail . rest))
        ((m v (p ..* least most . tail) . rest) (repeated v p least most tail . rest))
        ((m v (p *.. least most . tail) . rest) (repeated v p least most tail . rest))
        ((m v (path *** p) place then else known) (variables (path) known () (search v path p then else known)))
        ((m v (p . q) place then else known)
         (if (pair? v)
             (part (car v) p (set-car! v) (part (cdr v) q (set-cdr! v) then else) else known)
             else))
        ((m v #(p :::) place . rest) (numbered (p :::) 0 () (elements v (p :::) rest)))
        ((m v ... . rest) (syntax-error "match: an ellipsis must follow a pattern"))
        ((m v atom place (then :::) else (known :::))
         (if-new atom (known :::)
                 (let ((atom v)) (then ::: (known ::: atom)))
                 (if (equal? v atom) (then ::: (known :::)) else)))))

    (define-syntax with-pattern (syntax-rules () ((_ v rest pattern) (against v pattern . rest))))

    ;; Only an identifier that is no literal matches anything.
    (define-syntax if-new
      (syntax-rules ()
        ((_ atom known yes no)
         (let-syntax ((choose (syntax-rules known ((test atom first second) first) ((test other first second) second))))
           (choose anything yes no)))))

    (define-syntax part
      (syntax-rules (_)
        ((m get _ set (then ...) else known) (then ... known))
        ((m get pattern set . rest) (let ((value get)) (against value pattern (get set) . rest)))))

    (define-syntax each
      (syntax-rules ()
        ((_ () (then ...) else known) (then ... known))
        ((_ ((v pattern place) . more) then else known) (against v pattern place (each more then else) else known))))

    (define-syntax each-part
      (syntax-rules ()
        ((_ () (then ...) else known) (then ... known))
        ((_ ((get pattern set) . more) then else known) (part get pattern set (each-part more then else) else known))))

    ;; Gives `next` the patterns with their indexes, or `repeats` if there is an ellipsis among them.
    (define-syntax numbered
      (syntax-rules ()
        ((_ () index done (next ...)) (next ... done))
        ((_ (p . more) index (done ...) (next ...))
         (if-ellipsis p (next ... repeats) (numbered more (+ index 1) (done ... (index p)) (next ...))))))

    (define-syntax if-ellipsis
      (syntax-rules ::: (... ___ ..1 **1 ..= =.. ..* *..)
        ((m ... yes no) yes) ((m ___ yes no) yes) ((m ..1 yes no) yes) ((m **1 yes no) yes)
        ((m ..= yes no) yes) ((m =.. yes no) yes) ((m ..* yes no) yes) ((m *.. yes no) yes)
        ((m other yes no) no)))

    (define-syntax fields
      (syntax-rules ()
        ((_ v type (then else known) ((index p) ...))
         (if (%instance? v type)
             (each-part (((%instance-ref v type index 'match) p (%instance-set! v type index 'match)) ...) then else known)
             else))))

    (define-syntax elements
      (syntax-rules ()
        ((_ v patterns (then else known) ((index p) ...))
         (if (and (vector? v) (= (vector-length v) (+ (one-for p) ...)))
             (each-part (((vector-ref v index) p (vector-set! v index)) ...) then else known)
             else))
        ((_ v patterns (then else known) repeats)
         (if (vector? v) (part (vector->list v) patterns (unsettable) then else known) else))))

    (define-syntax one-for (syntax-rules () ((_ form) 1)))

    ;; A variable that the matching alternative does not have is #f.
    (define-syntax either
      (syntax-rules ()
        ((_ v patterns place (then ...) else (known ...) ((name temporary) ...))
         (let ((go-on (lambda (name ...) (then ... (known ... name ...)))))
           (alternatives v patterns place (pass go-on (name ...) ()) else (known ...))))))

    (define-syntax pass
      (syntax-rules ()
        ((_ go-on () operands bound) (go-on . operands))
        ((_ go-on (name . names) (operand ...) bound)
         (pass go-on names (operand ... (if-new name bound #f name)) bound))))

    (define-syntax alternatives
      (syntax-rules ()
        ((_ v () place then else known) else)
        ((_ v (pattern . more) place then else known)
         (let ((next (lambda () (alternatives v more place then else known))))
           (against v pattern place then (next) known)))))

    (define-syntax repeated
      (syntax-rules ()
        ((_ v p least most tail place then else known)
         (variables (p) () () (repetition v p least most tail then else known)))))

    ;; A variable for all of a list is bound to that list, and not to a copy.
    (define-syntax repetition
      (syntax-rules ()
        ((_ v (p . q) . rest) (collect v (p . q) . rest))
        ((_ v #(p ...) . rest) (collect v #(p ...) . rest))
        ((_ v atom 0 #f () then else known ((name temporary)))
         (if (list? v) (part v name (unsettable) then else known) else))
        ((_ . all) (collect . all))))

    (define-syntax collect
      (syntax-rules ()
        ((_ v p least most tail then else known ((name found) ...))
         (let ((count (repetitions v (pairs-in tail) least most)))
           (if count
               (let loop ((rest v) (count count) (found '()) ...)
                 (if (eq? count 0)
                     (each-part (((reverse found) name (unsettable)) ... (rest tail (unsettable))) then else known)
                     (part (car rest) p (set-car! rest)
                           (run (loop (cdr rest) (- count 1) (cons name found) ...)) else ())))
               else)))))

    ;; How many items come before the last so many, if that is within the bounds. A cycle has no count.
    (define (repetitions items after least most)
      (let loop ((fast items) (slow items) (count 0))
        (if (pair? fast)
            (let ((slow (if (odd? count) (cdr slow) slow)))
              (and (not (eq? (cdr fast) slow)) (loop (cdr fast) slow (+ count 1))))
            (let ((count (- count after)))
              (and (>= count least) (or (not most) (<= count most)) count)))))

    ;; A tail that is itself a form, as in (a ... . (? null?)), is no further item.
    (define-syntax pairs-in
      (syntax-rules (quote quasiquote quasi and or not ? = $ @)
        ((_ (quote datum)) 0)
        ((_ (quasiquote p)) (pairs-in (quasi () p)))
        ((_ (quasi depth p)) (unquoted depth p (pairs-in)))
        ((_ (and . ps)) 0) ((_ (or . ps)) 0) ((_ (not . ps)) 0) ((_ (? . ps)) 0) ((_ (= view p)) 0)
        ((_ ($ . ps)) 0) ((_ (@ . ps)) 0)
        ((_ (p . q)) (if-ellipsis p (syntax-error "match: a list may have only one ellipsis") (+ 1 (pairs-in q))))
        ((_ end) 0)))

    ;; Looks for `p` anywhere in a tree. `path` must match the head of each list on the way to it.
    (define-syntax search
      (syntax-rules ()
        ((_ v path p (then ...) else (known ...) ((name found) ...))
         (let try ((tree v) (give-up (lambda () else)) (found '()) ...)
           (define (descend)
             (if (pair? tree)
                 (part (car tree) path (set-car! tree)
                       (run (let next ((rest (cdr tree)))
                              (if (pair? rest)
                                  (try (car rest) (lambda () (next (cdr rest))) (cons name found) ...)
                                  (give-up))))
                       (give-up) (known ...))
                 (give-up)))
           (against tree p (tree (unsettable)) (with-path ((name found) ...) (then ...)) (descend) (known ...))))))

    (define-syntax with-path
      (syntax-rules ()
        ((_ ((name found) ...) (then ...) (known ...)) (let ((name (reverse found)) ...) (then ... (known ... name ...))))))

    ;; Gives `next` the plain pattern for the outermost level of a quasiquoted one.
    (define-syntax unquoted
      (syntax-rules ::: (quasiquote unquote unquote-splicing)
        ((m () (unquote p) (next :::)) (next ::: p))
        ((m () ((unquote-splicing p)) (next :::)) (next ::: p))
        ((m () ((unquote-splicing p) . rest) (next :::)) (next ::: (p ___ . (quasi () rest))))
        ((m (level . depth) (unquote p) (next :::)) (next ::: ('unquote . (quasi depth (p)))))
        ((m (level . depth) (unquote-splicing p) (next :::)) (next ::: ('unquote-splicing . (quasi depth (p)))))
        ((m depth (quasiquote p) (next :::)) (next ::: ('quasiquote . (quasi (deeper . depth) (p)))))
        ((m depth (p dots . rest) (next :::))
         (if-plain-ellipsis dots
                            (next ::: ((quasi depth p) dots . (quasi depth rest)))
                            (next ::: ((quasi depth p) . (quasi depth (dots . rest))))))
        ((m depth (p . rest) (next :::)) (next ::: ((quasi depth p) . (quasi depth rest))))
        ((m depth #(p :::) (next :::)) (next ::: (? vector? (= vector->list (quasi depth (p :::))))))
        ((m depth () (next :::)) (next ::: ()))
        ((m depth atom (next :::)) (next ::: 'atom))))

    (define-syntax if-plain-ellipsis
      (syntax-rules ::: (... ___ ..1 **1)
        ((m ... yes no) yes) ((m ___ yes no) yes) ((m ..1 yes no) yes) ((m **1 yes no) yes) ((m other yes no) no)))

    ;; Marks a part of a quasiquoted pattern. It is a keyword so that no user's name can be taken for it.
    (define-syntax quasi (syntax-rules ()))

    ;; Gives `next` each variable of the patterns that is not `known`, with a fresh name beside it.
    (define-syntax variables
      (syntax-rules ::: (_ ..= =.. ..* *.. *** quote quasiquote quasi and or not ? = $ @ set! get!)
        ((m () known found (next :::)) (next ::: found))
        ((m (_ . more) . rest) (variables more . rest))
        ((m (() . more) . rest) (variables more . rest))
        ((m ((quote datum) . more) . rest) (variables more . rest))
        ((m ((quasiquote p) . more) . rest) (variables ((quasi () p) . more) . rest))
        ((m ((quasi depth p) . more) . rest) (unquoted depth p (variables-with more rest)))
        ((m ((and p :::) . more) . rest) (variables (p ::: . more) . rest))
        ((m ((or p :::) . more) . rest) (variables (p ::: . more) . rest))
        ((m ((not p :::) . more) . rest) (variables more . rest))
        ((m ((? test p :::) . more) . rest) (variables (p ::: . more) . rest))
        ((m ((= view p) . more) . rest) (variables (p . more) . rest))
        ((m (($ type p :::) . more) . rest) (variables (p ::: . more) . rest))
        ((m ((@ type (name p) :::) . more) . rest) (variables (p ::: . more) . rest))
        ((m ((get! name) . more) . rest) (variables (name . more) . rest))
        ((m ((set! name) . more) . rest) (variables (name . more) . rest))
        ((m ((p ..= count . q) . more) . rest) (variables (p q . more) . rest))
        ((m ((p =.. count . q) . more) . rest) (variables (p q . more) . rest))
        ((m ((p ..* least most . q) . more) . rest) (variables (p q . more) . rest))
        ((m ((p *.. least most . q) . more) . rest) (variables (p q . more) . rest))
        ((m ((p *** q) . more) . rest) (variables (p q . more) . rest))
        ((m ((p . q) . more) . rest) (variables (p q . more) . rest))
        ((m (#(p :::) . more) . rest) (variables ((p :::) . more) . rest))
        ((m (atom . more) known found next)
         (if-ellipsis atom
                      (variables more known found next)
                      (if-new atom known
                              (variables more (atom . known) ((atom temporary) . found) next)
                              (variables more known found next))))))

    (define-syntax variables-with (syntax-rules () ((_ more rest pattern) (variables (pattern . more) . rest))))

    (define-syntax match-lambda (syntax-rules () ((_ clause ...) (lambda (value) (match value clause ...)))))

    (define-syntax match-lambda* (syntax-rules () ((_ clause ...) (lambda items (match items clause ...)))))

    (define-syntax match-let
      (syntax-rules ()
        ((_ (binding ...) . body) (with-values (binding ...) () #f body))
        ((_ name (binding ...) . body) (with-values (binding ...) () name body))))

    (define-syntax with-values
      (syntax-rules ()
        ((_ ((pattern initial) . more) (done ...) name body) (with-values more (done ... (value pattern initial)) name body))
        ((_ () ((value pattern initial) ...) #f body) (let ((value initial) ...) (bind-all ((value pattern) ...) body ())))
        ((_ () ((value pattern initial) ...) name body)
         (let name ((value initial) ...) (bind-all ((value pattern) ...) body ())))))

    (define-syntax bind-all
      (syntax-rules ()
        ((_ () body known) (let () . body))
        ((_ ((value pattern) . more) body known)
         (against value pattern (value (unsettable)) (bind-all more body) (no-match value) known))))

    (define-syntax match-let*
      (syntax-rules ()
        ((_ () . body) (let () . body))
        ((_ (binding . more) . body) (match-let (binding) (match-let* more . body)))))

    (define-syntax match-letrec
      (syntax-rules ()
        ((_ ((pattern initial) ...) . body) (variables (pattern ...) () () (recursively ((pattern initial) ...) body)))))

    (define-syntax recursively
      (syntax-rules ()
        ((_ bindings body ((name temporary) ...))
         (let ()
           (define-values (name ...) (match-let bindings (values name ...)))
           (let () . body)))))))
