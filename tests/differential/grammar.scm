;; The programs that the tester generates. They aim at what an optimizer gets wrong.
;;
;; (rule TYPE TEMPLATE …) lists ways to make a TYPE, and (leaf TYPE TEMPLATE …) the ways that end. In them,
;;
;;   @5               gives the templates after it that weight
;;   $x               is a fresh name
;;   R, T, …          are types: matched, or else drawn at random. N is drawn from `int` and `flo`
;;   [T $x U …]       is a hole for a T, in which $x is a U. [- T …] is a hole for a leaf
;;   {T} or {T $x}    is a variable in scope whose type matches T. $x then stands for it too
;;
;; Types are hints: now and then a hole or an input gets something else. A program need not end or keep its
;; numbers small, since the reference evaluator runs first and discards those that do not.

;;; Programs

(leaf program [call])

(rule program
  @40 [call]
  @5 (begin (define $g [- T]) [program $g T])
  @1 (begin (define $g (hide [- T])) [program $g T])
     (begin (define ($f) $g) (define $g [T]) [program $f (-> T) $g T])
     (begin (define ($f) (if [bool] $g [- T])) (show (guard ($e (#t $e)) ($f))) (define $g [- T]) [program $f (-> T)])
     (begin (define $g [- T]) (define ($f) $g) (show ($f)) (define $g [- T]) [program $f (-> T) $g T])
     (begin (define $p (make-parameter [- T])) [program $p (parameter T)])
     (show [R])
  @4 (begin (define ($f $x) [R $x T]) [program $f (-> T R)])
     (begin (define ($f $x $y) [R $x T $y U]) [program $f (-> T U R)])
     (begin (define ($f $x $y) [N $x N $y N]) [program $f (-> N N N)])
  @2 (begin (define ($f $n $x) (if (< $n 1) [R $x T] (let (($r ($f (- $n 1) [T $x T $n small]))) [R $r R $x T])))
            [program $f (-> small T R)])
     (begin (define ($f $n $x $y) (if (<= $n 0) [- N $x N $y N] ($g (- $n 1) [N $x N $y N] $x)))
            (define ($g $n $x $y) (if [bool $x N $n small] ($f $n $y [N $x N]) [N $x N $y N]))
            [program $f (-> small N N N) $g (-> small N N N)])
     (begin (define ($f $n $x) (if (< $n 2) [- int $x int] ([- (op add)] ($f (- $n 1) [int $x int]) ($f (- $n 2) $x))))
            [program $f (-> small int int)])
     (begin (define ($f $x $y $z) (if (< $y $x) ($f ($f (- $x 1) $y $z) ($f (- $y 1) $z $x) [- int $x int $y int]) $z))
            (drive $f '((4 2 1) (3 1 2) (3.0 1 2) (5/2 1 0) (1152921504606846976 1152921504606846975 1152921504606846975)
                        (-1152921504606846975 -1152921504606846976 -1152921504606846976) (2 1 a))))
     (begin (define $f [(-> T R)]) [program $f (-> T R)])
  @4 (begin (define-record-type $type ($make left right) $is (left $left $set-left) (right $right))
            [program $make (-> T U (record $make $is $left $set-left $right T U))
                     $left (-> (record $make $is $left $set-left $right T U) T)]))

(leaf call
  @4 (drive (lambda ($a $b) [R $a T $b R]) '[- (input (many T R))])
     (drive (lambda ($a $b $c) [N $a T $b N $c small]) '[- (input (many T N small))])
  @3 (drive (lambda ($a $b $c) [N $a N $b N $c small]) '[- (input (many N N small))])
     (drive (lambda ($a $b $c) [R $a (vector R) $b small $c small]) '[- (input (many (vector R) small small))])
  @2 (drive (lambda ($a $b) [R $a (list T) $b T]) '[- (input (many (list T) T))])
     (drive (lambda ($a $b) [int $a int $b int]) '[- (input (many int int))])
  @60 (drive (lambda ($a $b) (list ({(-> T R) $f} $a) [R $a T $b T])) '[- (input (many T T))])
      (drive (lambda ($a $b) (let (($x ({(-> T U R)} $a [- U $a T $b U]))) (cons $x [R $x R $b U]))) '[- (input (many T U))])
      (drive (lambda ($a $b $c) (cons ({(-> S T U R)} $a $b [- U $c U]) [R $b T $c U])) '[- (input (many S T U))])
  @30 (drive (lambda ($a $b) (list ({(-> T U R)} [T $a T $b U] [- U $b U]))) '[- (input (many T U))])
      (drive (lambda ($a $b) (let (($x [T $a T $b U])) (list $x ({(-> R)})))) '[- (input (many T U))]))

(leaf type
  @12 int flo @4 small @2 (list [type]) (vector [type]) (pair [type] [type]) (-> [type] [type])
  @1 bool any char text bytes (-> [type]) (-> [type] [type] [type]))

;;; Data

(leaf (input (many T U))
  ([(input T U)] [(input T U)] [(input T U)] [(input T U)] [(input T U)] [(input T U)] [(input T U)] [(input T U)]))
(leaf (input (many S T U))
  ([(input S T U)] [(input S T U)] [(input S T U)] [(input S T U)] [(input S T U)] [(input S T U)]
   [(input S T U)] [(input S T U)] [(input S T U)] [(input S T U)]))
(leaf (input T U) ([(datum (mostly T))] [(datum (mostly U))]))
(leaf (input S T U) ([(datum (mostly S))] [(datum (mostly T))] [(datum (mostly U))]))

(leaf (datum (mostly T)) @24 [(datum T)] @1 [(datum any)] [(datum small)] [(datum flo)])
(leaf (datum any) @2 [(datum int)] [(datum flo)] @1 #f #t () a b #\a "ab" (1 . 2) #(1) 1/2 -7/3)
(leaf (datum small) @4 0 1 2 3 @2 4 5 -1 @1 6 7 8 -2)
(leaf (datum int)
  @30 [(datum small)] @12 [(datum edge)]
  @1 -3 -7 -8 10 16 63 64 100 255 256 -1000 1073741823 1073741824 -1073741824 2147483647 4294967296 9007199254740993)
(leaf (datum edge)
  @3 1152921504606846975 -1152921504606846976
  @1 1152921504606846974 1152921504606846972 1152921504606846976 -1152921504606846975 -1152921504606846973
     -1152921504606846977 576460752303423488 -576460752303423488 576460752303423487 9223372036854775807
     -9223372036854775808 18446744073709551616)
(leaf (datum divisor)
  @3 2 3 -1 @2 1 4 7 8 -2 -4 @1 0 -3 10 16 256 1000003 4294967296 576460752303423488 [(datum edge)])
(leaf (datum shift) @3 1 -1 2 3 @1 0 -3 8 30 31 32 57 58 59 60 61 63 64 -59 -60 -61 -63 -64 -65)
(leaf (datum flo)
  @3 0.0 -0.0 1.0 2.0 0.5 -1.5 @2 2.5 -1.0 3.0 0.1 +nan.0
  @1 +inf.0 -inf.0 1e-300 1e300 5e-324 1e19 -1e-20 7.25 9007199254740992.0 1152921504606846976.0 -1152921504606846976.0)
(leaf (datum bool) #t #f)
(leaf (datum char) #\a #\b #\z #\0 #\λ)
(leaf (datum text) "" "a" "abc" "hello" "aλz")
(leaf (datum bytes) #u8() #u8(7) #u8(0 255 128) #u8(1 2 3 4 5))
(leaf (datum (list T))
  @1 () ([(datum T)]) @3 ([(datum (mostly T))] [(datum (mostly T))] [(datum (mostly T))])
  @2 ([(datum T)] [(datum T)]) ([(datum T)] [(datum T)] [(datum T)] [(datum T)]))
(leaf (datum (vector T))
  @1 #() #([(datum T)]) @3 #([(datum (mostly T))] [(datum (mostly T))] [(datum (mostly T))])
  @4 #([(datum T)] [(datum T)] [(datum T)] [(datum T)] [(datum T)] [(datum T)]))
(leaf (datum (pair T U)) ([(datum (mostly T))] . [(datum (mostly U))]))
;; What has no written form is given as a misfit.
(leaf (datum (-> R)) 0)
(leaf (datum (-> T R)) 1)
(leaf (datum (-> T U R)) 2)
(leaf (datum (-> S T U R)) 3)
(leaf (datum (escape T)) k)
(leaf (datum (parameter T)) p)
(leaf (datum (record Make Is Left Set Right T U)) #(1 2))

;;; Leaves

(leaf small @6 [(datum small)] @1 (hide [(datum small)]))
(leaf int @6 [(datum int)] @4 {small} @1 (hide [(datum int)]))
(leaf flo @8 [(datum flo)] @1 (hide [(datum flo)]) (inexact {small}) [(datum small)])
(leaf bool @1 #t #f @3 (< {int} [(datum int)]) (< {small} [(datum small)]) (> {flo} [(datum flo)]) ([(op test)] {T}))
(leaf any @1 '[(datum any)] @2 {T})
(leaf char [(datum char)])
(leaf text [(datum text)])
(leaf bytes (bytevector 1 2 3) (make-bytevector [small] 9))
(leaf (list T) @1 '() (list [T]) @3 (list [T] [T] [T]))
(leaf (vector T) (vector [T] [T]) (vector [T] [T] [T] [T]) (make-vector 4 [T]) (make-vector {small} [T]))
(leaf (pair T U) (cons [T] [U]))
(leaf (record Make Is Left Set Right T U) (Make [T] [U]))
(leaf (values T U) (values [T] [U]))
(leaf (-> R) (lambda () [R]))
(leaf (-> T R) (lambda ($x) [R $x T]))
(leaf (-> T U R) (lambda ($x $y) [R $x T $y U]))
(leaf (-> S T U R) (lambda ($x $y $z) [R $x S $y T $z U]))
(leaf (-> int int) - abs square)
(leaf (-> flo flo) - abs sqrt)
(leaf (-> int int int) + * max)
(leaf (-> flo flo flo) + * /)
(leaf (escape T) raise (lambda ($x) (error "escape" $x)))
(leaf (parameter T) (make-parameter [T]))
(leaf int @3 (car {(pair int T)}) (vector-ref {(vector int)} [small]) ({(-> T int)} {T}) ({(-> int)}) (+ {int} {int}))
(leaf flo @3 (car {(pair flo T)}) (vector-ref {(vector flo)} [small]) ({(-> T flo)} {T}) ({(-> flo)}) (+ {flo} {flo}))
(leaf effect @3 (show {T}) (set! {T} [T]) @1 (show 'here) (hide 0))

;;; Numbers

(leaf (op add) @3 + - @2 * @1 min max)
(leaf (op divide) @3 quotient remainder modulo @1 floor-quotient)
(leaf (op bits) @2 bitwise-and @1 bitwise-ior bitwise-xor)
(leaf (op order) @2 < @1 <= = >= >)
(leaf (op round) floor ceiling round truncate)
(leaf (op sign) zero? positive? negative?)
(leaf (op test)
  @2 pair? null? number? exact-integer? not
  @1 real? integer? vector? procedure? symbol? boolean? char? string? list?)

(rule small
  @25 (+ [small] 1) (- [small] 1) ([(op add)] [small] [small])
  @12 (modulo [int] [- (datum small)]) (remainder [int] [- (datum small)]) (bitwise-and [int] [- (datum small)])
      (quotient [small] 2) (vector-length {(vector T)}) (- (vector-length {(vector T)}) [small])
      (modulo [int] (vector-length {(vector T)})) (min [- (datum small)] (max [- (datum small)] [int]))
  @5 (length [(list T)]) (string-length [text]) (abs [small]) (- [small]) (arithmetic-shift [small] -1)
     (bytevector-length [bytes]) (bitwise-not [small]))

(rule int
  @70 ([- (op add)] [int] [int])
  @25 ([- (op add)] [int] [- (datum edge)]) ([- (op divide)] [int] [- (datum divisor)]) [small]
  @12 ([- (op divide)] [int] [int]) ([- (op bits)] [int] [int]) (arithmetic-shift [int] [- (datum shift)])
      ([- (op add)] [- (datum edge)] [small]) ([- (op add)] [int] [int] [int]) (- [int]) (abs [int])
      ([- (op add)] ([- (op divide)] [int] [- (datum divisor)]) [- (datum edge)])
      ([- (op add)] (bitwise-and [int] [- (datum int)]) [- (datum int)])
  @4 (square [int]) (bitwise-not [int]) (arithmetic-shift [int] [small]) (exact ([- (op round)] [flo]))
     (char->integer [char]) (bytevector-u8-ref [bytes] [small]) (/ [int] [int]) (expt [int] 2) (gcd [int] [int])
     (apply + [(list int)]) ([- (op round)] [int]))

(rule flo
  @110 ([- (op add)] [flo] [flo])
  @18 (/ [flo] [flo]) ([- (op add)] [flo] [int]) ([- (op add)] [small] [flo]) (inexact [int])
  @8 (- [flo]) (abs [flo]) (sqrt [flo]) (square [flo]) ([- (op round)] [flo]) ([- (op add)] [flo] [flo] [flo])
     (/ [flo] [small]) (* [flo] [- (datum small)]) (+ [- (datum small)] [flo])
  @2 (/ [flo]) (sin [flo]) (exp [flo]) (log [flo]) (atan [flo]) (inexact [flo]) (+ [flo]) ([- (op divide)] [flo] [flo]))

(rule bool
  @60 ([- (op order)] [int] [int]) ([- (op order)] [flo] [flo]) ([- (op order)] [small] [small])
  @30 ([- (op order)] {int} [- (datum int)]) ([- (op test)] [T]) (not [bool]) (and [bool] [bool]) (or [bool] [bool])
  @12 ([- (op order)] [int] [flo]) ([- (op order)] [N] [N] [N]) ([- (op sign)] [N]) (even? [int]) (odd? [int])
      (eqv? [T] [T]) (eq? {T} [T]) (equal? [T] [T]) (exact? [N]) (inexact? [N])
  @4 (char<? [char] [char]) (nan? [flo]) (memv [N] [(list N)]) (eq? [small] 0))

(leaf (op index) @4 {small} @1 0 1)

;;; What a test tells about a number, and what it does not

;; The outcome is settled if the test returns at all.
(rule bool
  @6 (< (if [bool] 1 {any}) [- (datum any)]) (< (if [bool] -1 'a) 0) (if (+ {T} 1) #t #f) (if (vector-length {T}) #t #f))

(rule R
  @5 (if ([- (op order)] {int $x} [- (datum int)]) [R $x int] [R $x int])
     (if ([- (op order)] {small $i} {small $j}) [R $i small $j small] [R $i small $j small])
  @3 (if (and (exact-integer? {int $x}) (< [- (datum int)] $x [- (datum edge)])) [R $x int] [R $x int])
     (if ([- (op test)] {T $x}) [R $x T] [R $x T])
     (if ([- (op order)] {flo $x} [- flo]) [R $x flo] [R $x flo])
  @2 (if (eqv? {T $x} [- T]) [R $x T] [- R]) (if (= {T $x} [- N]) [R $x T] [- R])
     (case [small] ((0) [R]) ((1 3) [R]) ((2 -1 7) [- R]) (else [- R]))
  @1 (case {T} ((a #f) [R]) ((#\a 1 1.0 ()) [R]) (else [- R])))

;;; Indices

(leaf (op guard) < <= @1 > >=)

(rule R
  @8 (vector-ref {(vector R)} [small])
  @2 (vector-ref [(vector R)] [small])
  @6 (let (($i [small]))
       (if (and ([- (op guard)] [- (datum small)] $i) ([- (op guard)] $i (vector-length {(vector R) $v})))
           (vector-ref $v [small $i small $i small])
           [- R]))
     (let $loop (($i [- small]) ($acc [- R]))
       (if ([- (op order)] $i (vector-length {(vector T) $v}))
           ($loop (+ $i 1) (let (($x (vector-ref $v $i))) [R $acc R $x T $i small]))
           $acc))
  @4 (do (($i (- (vector-length {(vector T) $v}) [- (datum small)]) (- $i 1))
          ($acc [- R] (let (($x (vector-ref $v [small $i small $i small]))) [R $acc R $x T])))
         (([- (op order)] $i 0) $acc))
     (do (($i 0 (+ $i [- (datum small)])) ($acc [- R] [R $acc R $i small]))
         (([- (op order)] $i (vector-length {(vector T) $v})) $acc)
       (vector-set! $v $i [T $i small])))

(rule char @40 (string-ref [text] [small]) (integer->char [int]) (integer->char (+ 97 [small])))
(rule text @30 (make-string [small] [char]) (string [char] [char]))

;;; Loops and recursion

(rule R
  @6 (let $loop (($i 0) ($acc [- R])) (if (< $i [- small]) ($loop (+ $i 1) [R $acc R $i small]) $acc))
     (do (($i [- small] (- $i 1)) ($x [- N] [N $x N $y N $i small]) ($y [- N] [N $x N $y N])) ((<= $i 0) [R $x N $y N]))
  @2 (let $loop (($n 4) ($x [- T]) ($y [- T])) (if (= $n 0) [R $x T $y T] ($loop (- $n 1) $y [T $x T $y T])))
     (let $loop (($i 0) ($x [- T]))
       (cond ((>= $i 4) [- R $x T])
             ([bool $x T $i small] ($loop (+ $i 1) [T $x T]))
             ([- bool $x T] [R $x T $i small])
             (else ($loop (+ $i 2) $x))))
     (let $loop (($i 1152921504606846972) ($acc [- R]))
       (if ([- (op order)] $i [- (datum edge)]) ($loop (+ $i [- (datum small)]) [R $acc R $i int]) $acc))
     (let $loop (($i -1152921504606846973) ($n 0) ($acc [- R]))
       (if (< $n 6) ($loop (- $i 1) (+ $n 1) [R $acc R $i int]) $acc))
     (let $loop (($x [- N]) ($n 0)) (if (and (< $n 5) [- bool $x N]) ($loop [N $x N] (+ $n 1)) [R $x N $n small]))
     (let $outer (($i 0) ($acc [- R]))
       (if (< $i 3)
           (let $inner (($j $i) ($acc $acc))
             (if (< $j [- small]) ($inner (+ $j 1) [R $acc R $i small $j small]) ($outer (+ $i 1) $acc)))
           $acc))
     (let $walk (($l [- (list T)]) ($acc [- R]))
       (if (null? $l) $acc ($walk (cdr $l) (let (($x (car $l))) [R $acc R $x T]))))
     (let $walk (($l [- (list T)]))
       (if (pair? $l) (let (($r ($walk (cdr $l))) ($x (car $l))) [R $r R $x T]) [- R]))
     (let $recur (($n [- small]) ($x [- N]))
       (if (< $n 2) [- R $x N] (let* (($p ($recur (- $n 1) [N $x N])) ($q ($recur (- $n 2) $x))) [R $p R $q R])))
     (letrec (($even (lambda ($n $x) (if (<= $n 0) [- R $x T] ($odd (- $n 1) [T $x T]))))
              ($odd (lambda ($n $x) (if (<= $n 0) [R $x T] ($even (- $n 1) $x)))))
       (if [- bool] ($even [- small] [- T]) ($odd 3 [- T])))
  @1 (let $loop (($n 3) ($f [- (-> T T)]))
       (if (= $n 0) [R $f (-> T T)] ($loop (- $n 1) (lambda ($x) ($f [T $x T $n small])))))
     (let $loop (($n 0) ($p (cons [- T] [- U])))
       (if (< $n 3) ($loop (+ $n 1) [(pair T U) $p (pair T U)]) [R $p (pair T U)]))
     (let $loop (($n 3) ($a [- T]) ($b [- T]) ($c [- N]) ($d [- N]) ($e [- int]) ($g [- flo]))
       (if (= $n 0)
           [R $a T $b T $c N $d N $e int $g flo]
           (let (($r ($loop (- $n 1) $b $a $d [N $c N] (+ $e 1) (* $g 2.0)))) [- R $r R]))))

;;; Tiny loops, whose leaves are mostly their own variables and #f, so that one variable is both test and result

(leaf call @6 (drive (lambda ($a $b) [(op tiny) $a flag $b flag]) '[- (input (many flag flag))]))
(leaf (datum flag) @3 #f @1 #t 7 a ())
(leaf flag @4 #f @1 #t 7 (done?))
(leaf (op start) @2 #f @1 [- flag])
(leaf (op tiny) (do (($x [- (op start)] [- flag $x flag])) ((or [- flag $x flag] (done?)) [- flag $x flag])))

(rule (op tiny)
  @3 (do (($x [- (op start)] [flag $x flag])) ((or [flag $x flag] (done?)) [flag $x flag]))
     (let $loop (($x [- (op start)])) (if (or [flag $x flag] (done?)) [flag $x flag] ($loop [flag $x flag])))
  @1 (let $loop (($x [- (op start)])) (if (and [flag $x flag] (not (done?))) ($loop [flag $x flag]) [flag $x flag]))
     (let $loop (($x [- (op start)])) (or [flag $x flag] (if (done?) [flag $x flag] ($loop [flag $x flag]))))
     (do (($x [- (op start)] [flag $x flag $y flag]) ($y [- (op start)] [flag $y flag $x flag]))
         ((or [flag $x flag $y flag] (done?)) [flag $y flag $x flag])))

(rule flag
  @150 (or [flag] [flag]) (and [flag] [flag]) (if [flag] [flag] [flag]) (not [flag])
       (let (($x [flag])) [flag $x flag]) [(op tiny)])

;;; Binding and calls

(rule R
  @14 (let (($x [T])) [R $x T]) (if [bool] [R] [R]) (begin [effect] [R])
  @4 (let (($x [T]) ($y [U])) [R $x T $y U]) (hide [R]) (show [R])
  @2 (let (($x [- T])) (begin [effect $x T] (set! $x [T $x T]) [R $x T]))
     (let (($x (if [bool] [- T] [- U]))) [R $x T])
  @1 (or (and [bool] [R]) [R]) ((lambda ($x $y) [R $x T $y U]) [T] [U])
     (letrec (($f (lambda () $x)) ($x (if [bool] ($f) [T]))) [R $f (-> T) $x T])
  @25 ({(-> R)}) ({(-> T R)} [T]) ({(-> T U R)} [T] [U]) ({(-> S T U R)} [S] [T] [U])
  @4 (let (($f [(-> T R)])) (begin [effect $f (-> T R)] ($f [T $f (-> T R)])))
     (let (($f [(-> T U S)])) (let (($x ($f [- T] [- U]))) [R $x S $f (-> T U S)]))
     (let (($x ({(-> T U)} [T]))) [R $x U])
  @2 ([(-> T R)] [T]) (apply {(-> T U R)} [T] (list [U])) (apply [(-> T T R)] [(list T)])
     (let () (define ($f $x) [R $x T]) (if [bool] ($f [T]) ($f [- U])))
     (let (($x [- T])) (let (($get (lambda () $x)) ($put (lambda ($y) (set! $x $y) $y))) [R $get (-> T) $put (-> T T)]))
  @1 ({(-> T R)} [T] [T]) ({(-> T U R)} [T]) (apply {(-> T R)} [any]) (apply [(-> T U R)] (list [T] [U]))
     ((lambda $all [R $all (list T)]) [T] [T])
     (let (($f (lambda ($x . $more) [R $x T $more (list U)]))) (if [bool] ($f [- T]) ($f [- T] [U] [- U])))
     (let (($f (lambda ($x . $more) (if (null? $more) [- R] (let (($y (car $more))) [R $x T $y U])))))
       (apply $f [- T] [(list U)]))
     (let (($l [(list T)])) (apply (lambda $all (if (pair? $all) (set-car! $all [- T]))) $l) [R $l (list T)])
     (letrec (($f (case-lambda (() ($f [- T]))
                               (($x) ($f $x [- U]))
                               (($x $y) [R $x T $y U])
                               (($x . $more) [- R $more (list U)]))))
       (if [bool] ($f) (apply $f [- T] [(list U)]))))

(rule (-> R) @200 (lambda () [R]))
(rule (-> T R)
  @400 (lambda ($x) [R $x T])
  @40 (lambda ($x) ({(-> T R)} $x)) (lambda ($x . $more) [R $x T $more (list T)])
      (case-lambda (($x $y) [- R]) (($x) [R $x T])) (lambda $all (apply [(-> T R)] $all))
      (let (($state [- R])) (lambda ($x) (set! $state [R $state R $x T]) $state))
  @10 (let (($f [- any])) (lambda ($x) ($f $x))))
(rule (-> T U R)
  @400 (lambda ($x $y) [R $x T $y U])
  @40 (lambda ($x $y) ({(-> U T R)} $y $x)) (case-lambda (($x) [- R]) (($x . $more) [R $x T $more (list U)])))
(rule (-> S T U R) @300 (lambda ($x $y $z) [R $x S $y T $z U]))

;;; Traversals

(rule (list T)
  @50 (cons [T] [(list T)]) (map [(-> U T)] [(list U)]) (list [T] [T])
  @15 (map [(-> S U T)] [(list S)] [(list U)]) (cdr [(list T)]) (reverse [(list T)]) (append [(list T)] [(list T)])
      (vector->list [(vector T)]) '[- (datum (list T))])
(rule (vector T)
  @40 (vector [T] [T] [T]) (make-vector [small] [T]) (vector-map [(-> U T)] [(vector U)])
  @15 (list->vector [(list T)]) '[- (datum (vector T))])

(rule R
  @3 (let (($acc [- R])) (for-each (lambda ($x) (set! $acc [R $acc R $x T])) [(list T)]) $acc)
  @1 (let (($acc [- R])) (vector-for-each (lambda ($x) (set! $acc [R $acc R $x T])) [(vector T)]) $acc)
     (list-ref [(list R)] [small]))

;;; Objects: loads across stores and calls, and objects that need not exist

(rule (pair T U) @150 (cons [T] [U]))
(rule (record Make Is Left Set Right T U) @150 (Make [T] [U]))
(rule (values T U) @150 (values [T] [U]) @15 (values [T]) (values [T] [U] [- T]) (apply values [(list T)]))
(rule (values int int) @100 (floor/ [int] [int]) (truncate/ [int] [- (datum divisor)]))
(rule bool @30 (let (($r {(record Make Is Left Set Right T U)})) (Is (if [bool] $r [- any]))))
(rule any @200 [T])

(rule R
  @12 (car {(pair R T)}) (cdr {(pair T R)}) (Left {(record Make Is Left Set Right R T)})
      (Right {(record Make Is Left Set Right T R)}) ({(parameter R)})
  @3 (car {(list R)}) (if (pair? {(list R) $l}) (car $l) [R]) (cadr {(list R)})
  @2 (car [(pair R T)]) (cdr [(pair T R)])
     (let (($p (cons [T] [U]))) [effect $p (pair T U)] [R $p (pair T U)])
     (let (($v (vector [T] [- T] [- T]))) [effect $v (vector T)] [R $v (vector T)])
     (let* (($p (cons [- T] [- T])) ($q (if [bool] $p (cons [- T] [- T]))) ($x (car $p)))
       (set-car! $q [T])
       (let (($y (car $p))) [R $x T $y T $q (pair T T)]))
     (let-values ((($x $y) [(values T U)])) [R $x T $y U])
     (call-with-values (lambda () [(values T U)]) [(-> T U R)])
  @1 (let-values ((($x . $more) [(values T T)])) [R $x T $more (list T)])
     (let-values ((($x $y) [(values int int)])) [R $x int $y int])
     (let (($v (vector [- R] [- R])))
       (do (($i 0 (+ $i 1))) ((= $i 3) (vector-ref $v 0)) (vector-set! $v (modulo $i 2) [R $v (vector R) $i small])))
     (let (($b (bytevector 1 2 3)) ($s (make-string 3 #\a)))
       (let (($x (bytevector-u8-ref $b 1)) ($c (string-ref $s 1)))
         (bytevector-u8-set! $b [- small] [int])
         (string-set! $s [- small] [- char])
         (show (list $x (bytevector-u8-ref $b 1) $c (string-ref $s 1)))
         [R $b bytes $s text]))
  @8 (let (($x (car {(pair T U) $p}))) [effect] (let (($y (car $p))) (show (list $x $y)) [R $y T]))
     (let (($x (vector-ref {(vector T) $v} [- (op index)])))
       [effect]
       (let (($y (vector-ref $v [- (op index)]))) [R $x T $y T]))
     (let (($r ({(-> T U (record Make Is Left Set Right T U))} [T] [- U])))
       (let (($x (Left $r)))
         [effect $r (record Make Is Left Set Right T U)]
         (let (($y (Left $r))) [R $x T $y T $r (record Make Is Left Set Right T U)])))
  @2 (let (($x {T $z})) [effect $z T] (show (list $x $z)) [R]))

(rule effect
  @120 (set! {T} [T])
  @80 (set-car! {(pair T U)} [T]) (set-cdr! {(pair T U)} [U]) (vector-set! {(vector T)} [small] [T])
      (Set {(record Make Is Left Set Right T U)} [T]) ({(-> T R)} [T]) ({(-> R)}) (show [T]) [T]
  @30 (when [bool] [effect]) (set-car! {(list T)} [T]) (vector-fill! {(vector T)} [T]) (mark 0)
      (for-each [(-> T U)] [(list T)]) (for-each [(-> S T U)] [(list S)] [(list T)])
      (do (($i 0 (+ $i 1))) ((>= $i [- small])) [effect $i small]))

;;; Control

(rule R
  @5 (call/cc (lambda ($k) [R $k (escape R)])) (mark [R])
  @25 (if [bool] ({(escape T)} [T]) [R])
  @3 (call/cc (lambda ($k) (for-each (lambda ($x) (if [bool $x T] ($k [R $x T]))) [(list T)]) [- R]))
     (dynamic-wind (lambda () [- effect]) (lambda () [R]) (lambda () [- effect]))
     (guard ($e ((symbol? $e) [- R]) ((error-object? $e) (show $e) [R])) [R])
  @2 (call/cc (lambda ($k) (dynamic-wind (lambda () [- effect]) (lambda () (if [bool] ($k [R]) [- R])) (lambda () (show 'out)))))
     (let (($x [- T])) (set! $x [T $x T]) (mark 0) (set! $x [T $x T]) [R $x T])
     (let (($p (cons [- N] [- T]))) (mark 0) (set-car! $p (+ (car $p) 1)) [R $p (pair N T)])
     (if [bool] (raise [- any]) [R]) (if [bool] [R] (error "failed" [- any]))
     (parameterize (({(parameter T)} [T])) [R])
  @1 (let (($k #f) ($n 0) ($y [- U]))
       (let (($x (call/cc (lambda ($c) (set! $k $c) [- T]))))
         (set! $y [U $y U $x T])
         (set! $n (+ $n 1))
         (if (< $n 3) ($k [T $x T]) [R $x T $y U])))
     (let (($x [- T])) (guard ($e (#t [R $x T])) (set! $x [T]) [effect] (set! $x [T $x T]) [- R $x T]))
     (let (($x [- T])) (call/cc (lambda ($k) (set! $x [T]) [effect $k (escape small)] (set! $x [- T]))) [R $x T])
     (call/cc (lambda ($k)
                (dynamic-wind (lambda () (show 'in)) (lambda () [R $k (escape R)]) (lambda () (show 'out)))))
     (call/cc (lambda ($k) (with-exception-handler (lambda ($e) (show $e) ($k [R])) (lambda () [R $k (escape R)]))))
     (with-exception-handler (lambda ($e) [- R]) (lambda () (let (($x (raise-continuable [- any]))) [R $x R])))
     (call-with-values (lambda () (call/cc (lambda ($k) (if [bool] ($k [T] [- U]) (values [- T] [- U]))))) [(-> T U R)])
     (let (($pair (call/cc (lambda ($k) (cons $k 0)))) ($x [- T]))
       (if (< (cdr $pair) 2) ((car $pair) (cons (car $pair) (+ (cdr $pair) 1))) [R $x T]))
     (let (($p (make-parameter [- T] [(-> T T)])))
       (let (($x ($p))) (parameterize (($p [- T])) [R $x T $p (parameter T)])))
     (let (($f (call/cc (lambda ($k) (lambda ($x) ($k (lambda ($y) [R $x T $y T]))))))) ($f [T])))
