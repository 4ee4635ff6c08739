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

(leaf call @4 (drive (lambda ($a $b) [(op tiny) $a flag $b flag]) '[- (input (many flag flag))]))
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

;;; Jumps in any pattern, and loops with two ways in

(leaf (label T) (lambda ($x) $x))
(leaf (label T U) (lambda ($x $y) $y))
(leaf (op tail R) @1 [R] @2 (if (done?) [R] ({(label T)} [T])) (if (done?) [R] ({(label T U)} [T] [U])))
(rule (op tail R)
  @4 (if [bool] [(op tail R)] [(op tail R)]) (let (($x [T])) [(op tail R) $x T])
  @2 (if {T} [(op tail R)] [(op tail R)]) (begin [effect] [(op tail R)])
     (if (done?) [- R] ({(label T)} [T])) (if (done?) [- R] ({(label T U)} [T] [U])))

(rule R
  @3 (letrec (($f (lambda ($x) [(op tail R) $x R $f (label R) $g (label R T)]))
              ($g (lambda ($x $y) [(op tail R) $x R $y T $f (label R) $g (label R T)])))
       (if [- bool] ($f [- R]) ($g [- R] [- T])))
  @2 (let $f (($x [- R])) [(op tail R) $x R $f (label R)]))

;;; Counted loops, whose variables are bounds and indices

(leaf (op bound) @4 (vector-length {(vector T)}) [small] @1 (- (vector-length {(vector T)}) 1) (+ (vector-length {(vector T)}) 1))
(leaf (op first) @4 0 @1 1 [small])
(leaf (op last) @4 = >= @1 >)
(leaf (op near) @6 {small} @1 (+ {small} 1) (- {small} 1))

(rule R
  @4 (let (($v {(vector T)}) ($n [- (op bound)]))
       (do (($i [- (op first)] (+ $i 1)) ($acc [- R] (let (($x (vector-ref $v $i))) [R $acc R $x T])))
           (([- (op last)] $i $n) $acc)))
  @2 (let (($v {(vector T)}) ($w [- (vector T)]))
       (do (($i [- (op first)] (+ $i 1)))
           (([- (op last)] $i (vector-length $v)) (show $w) [- R $w (vector T)])
         (vector-set! $w $i (let (($x (vector-ref $v [- (op near) $i small]))) [T $x T]))))
     (let $loop (($i 0) ($v {(vector T)}) ($acc [- R]))
       (if (< $i (vector-length $v))
           (let* (($v [(vector T) $v (vector T)]) ($x (vector-ref $v $i))) ($loop (+ $i 1) $v [R $acc R $x T]))
           $acc))
     (let $loop (($i 0) ($n 0) ($v {(vector T)}) ($acc [- R]))
       (if (and (< $n 3) (< $n (vector-length $v)))
           (let (($x (vector-ref $v $i))) ($loop $n (+ $n 1) (if (= $n 2) $v (make-vector $n $x)) [R $acc R $x T]))
           (cons (vector-ref $v $i) $acc)))
     (let $loop (($i [- (op first)]) ($n [- (op bound)]) ($acc [- R]))
       (if ([- (op last)] $i $n)
           $acc
           ($loop (+ $i 1) (- $n 1) (let (($x (vector-ref {(vector T)} [- (op near) $i small $n small]))) [R $acc R $x T]))))
     ;; The invariant may fail, or be stored to, and the loop may never turn.
     (let (($p [- (pair T U)]))
       (do (($i 0 (+ $i 1)) ($acc [- R] (begin [- effect $p (pair T U)] (let (($x (car $p))) [R $acc R $x T]))))
           (([- (op last)] $i [- small]) $acc)))
     (do (($i 0 (+ $i 1)) ($acc [- R] (let (($x ([- (op divide)] {int} {int}))) [R $acc R $x int])))
         (([- (op last)] $i [- small]) $acc)
       [- effect $i small])
  @1 (let (($s [- text]))
       (do (($i [- (op first)] (+ $i 1)) ($acc [- R] (let (($c (char->integer (string-ref $s $i)))) [R $acc R $c int])))
           (([- (op last)] $i (string-length $s)) $acc)))
     (let (($b [- bytes]))
       (do (($i [- (op first)] (+ $i 1)) ($acc [- R] (let (($x (bytevector-u8-ref $b $i))) [R $acc R $x int])))
           (([- (op last)] $i (bytevector-length $b)) $acc)
         (bytevector-u8-set! $b $i [int $i small]))))

(rule int
  @25 (do (($i 0 (+ $i 1)) ($x [- int] ([- (op add)] $x [int $x int $i small]))) ((= $i 4) $x))
      (do (($i 0 (+ $i 1)) ($x [- int] (bitwise-and [(op word) $x int] [- (datum mask)]))) ((= $i 3) $x)))

;; Rows that are the same on each turn, unless a store replaces them or they hold themselves.
(rule int
  @12 (let* (($r (vector [- int] [- int] [- int])) ($m (vector $r [- (vector int) $r (vector int)])) ($k [- (op first)]))
        (do (($i [- (op first)] (+ $i 1)) ($s 0 (+ $s (vector-ref (vector-ref $m $k) $i))))
            (([- (op last)] $i [- (op bound) $r (vector int)]) $s)
          (vector-set! (if (eqv? $k 1) $r $m) $i [- (vector int) $r (vector int)])))
      (let* (($m (vector (make-vector 3 [- int]) (vector 1 2 3))) ($k [- (op first)]))
        (do (($i 1 (+ $i 1))) (([- (op last)] $i [- small]) (vector-ref (vector-ref $m 0) 2))
          (vector-set! (vector-ref $m $k) $i
                       (let (($x (vector-ref (vector-ref $m (- 1 $k)) [- (op near) $i small]))) [int $x int $i small]))))
      (let (($v (make-vector 4 [- int])))
        (let $loop (($i [- (op bound) $v (vector int)]) ($s [- int]))
          (if (= $i [- (op first)])
              $s
              ($loop (- $i 1) (if ([- (op order)] $i [- small]) (+ $s (vector-ref $v (- $i 1))) $s)))))
      (do (($i 0 (+ $i 1)) ($x [- int] ([- (op divide)] (+ (* $x [- int $x int]) [- int]) [- int]))) ((= $i 3) $x))
      (do (($i 0 (+ $i 1)) ($x [- int] (modulo (* $x [- (datum factor)]) [- (datum mask)]))) ((= $i 3) $x)))

;; A global that serves as a size, perhaps after it has been read, and a loop that reads and assigns one.
(rule program
  @1 (begin (define $n (hide 2))
            (define ($f $x) [R $x T $n small])
            (show (if [- bool] ($f [- T]) $n))
            (define $v (make-vector $n 0.5))
            [program $f (-> T R) $n small $v (vector flo)])
     (begin (define $n (hide 3)) (define $v (make-vector $n 0.5)) [program $n small $v (vector flo)])
  @2 (begin (define $g (hide [- int]))
            (define ($f $n) (do (($i 0 (+ $i 1))) (([- (op last)] $i $n) $g) (set! $g [int $g int $i small])))
            [program $f (-> small int) $g int]))

(rule flo
  @8 (inexact (/ (bitwise-and [int] [- (datum mask)]) [- (op scale)])))
(leaf (op scale) 4294967296 18446744073709551616 8 1000 (+ 1 (bitwise-and [int] 255)) [(datum divisor)])

;; A record with flonums on both sides of another field, which is kept and stored to.
(rule program
  @1 (begin (define-record-type $type ($make a b c) $is (a $a $set-a) (b $b) (c $c))
            (define $g ($make 1e300 (list 1) -0.0))
            (drive (lambda ($x $y)
                     (let (($r ($make (inexact (abs $x)) (list $y $g) (* 0.5 ($a $g)))))
                       ($set-a (if [bool $x flo] $r $g) (+ ($c $r) (abs [flo $x flo])))
                       (list ($a $r) ($c $r) (car ($b $r)) ($is $y) ($a (cadr ($b $r))))))
                   '[- (input (many flo T))])))

;; A vector or a field that only flonums enter, unless a hole is mistyped.
(rule flo
  @25 (let (($v (make-vector 3 [- (datum flo)])))
        (do (($i 0 (+ $i 1))) ((= $i 3) (+ (vector-ref $v 0) (vector-ref $v [- (op index)])))
          (vector-set! $v $i (let (($x (vector-ref $v (modulo (+ $i 1) 3)))) (* 1.5 [flo $x flo])))))
  @8 (let (($v (vector 1.0 (inexact [- flo]))))
       (do (($i 0 (+ $i 1))) ((= $i 2) [flo $v (vector flo)]) (vector-set! $v $i (+ 0.5 [flo $v (vector flo)])))))

;; Globals that a loop with no calls reads and assigns. The functions come first, so they may be called too early.
(rule program
  @2 (begin (define $g (hide [- int]))
            (define $n (hide [- small]))
            (drive (lambda ($a $b)
                     (do (($i 0 (+ $i 1)) ($acc $a ([- (op add)] $acc $g))) ((>= $i $n) (list $acc $g))
                       (if (< $i $b) (set! $g ([- (op add)] $g [- int $i small $a int])))))
                   '[- (input (many int small))])))

;; Indices that add invariants to a counter, or multiply it by one, and that may run off either end.
(leaf (op offset) @4 [small] @1 (* {small} {small}) (+ {small} {small}) {int})
(rule int
  @10 (let (($v (vector 1 2 4 8 16 32 64 [- int])) ($k [- (op offset)]) ($w [- small]))
        (do (($i [- (op first)] (+ $i 1))
             ($s 0 (let (($j (+ $k $i))) (+ $s (vector-ref $v [- (op near) $j small]) (vector-ref $v (- $j $w))))))
            (([- (op last)] $i [- small]) $s)))
      (let (($v (make-vector 7 [- int])) ($k [- (op offset)]) ($n [- small]))
        (do (($i [- (op first)] (+ $i 1))) (([- (op last)] $i $n) (+ (vector-ref $v 0) (vector-ref $v 6)))
          (vector-set! $v (+ (+ [- (op near) $i small] $k) [- small]) $i)))
      (let (($v (vector 1 2 4 8 16 32)) ($k [- (op offset)]))
        (do (($i [- small] (- $i 1)) ($s 0 (+ $s (vector-ref $v (+ [- (op near) $i small] $k))))) ((< $i [- (op first)]) $s)))
      (let (($b (bytevector 1 2 4 8 16 32 64)) ($k [- (op offset)]) ($n [- small]))
        (do (($i [- (op first)] (+ $i 1))
             ($s 0 (+ $s (bytevector-u8-ref $b (+ $k $i)) (* 256 (bytevector-u8-ref $b (+ (+ $k $i) 1))))))
            (([- (op last)] $i $n) $s)))
      (let (($v (vector 1 2 4 8 16 32 64 128)) ($k [- int]) ($n [- small]))
        (do (($i [- (op first)] (+ $i 1)) ($s 0 (+ $s (vector-ref $v (+ (* $i $k) [- small])))))
            (([- (op last)] $i $n) $s)))
  @5 (+ 0 {int}) (* {int} 1) (- {int} 0) (- 0 {int}))

;; Flonums that start from an exact number, in a variable and as a fill that may or may not be seen.
(leaf (op fill) @2 0 @1 #f 1)
(rule flo
  @12 (do (($i [- (op first)] (+ $i 1)) ($s [- (datum small)] ([- (op add)] $s (* 0.5 [flo $i small $s flo]))))
          (([- (op last)] $i [- small]) $s))
      (let* (($n [- small]) ($v (make-vector $n [- (op fill)])))
        (do (($i [- (op first)] (+ $i 1))) (([- (op last)] $i [- small $n small]) (show $v) [- flo $v (vector flo)])
          (vector-set! $v $i (inexact (abs [- flo $i small $v (vector flo)])))))
      (let* (($n [- small]) ($v (make-vector $n [- (op fill)])))
        (do (($i 0 (+ $i 1))) ((= $i $n) (show $v) [- flo $v (vector flo)])
          (vector-set! $v $i (* 0.5 $i))))
  @4 (let* (($n [- small]) ($v (make-vector $n [- (op fill)])))
       (let $loop (($i 0))
         (cond ((and (< $i $n) [- bool $i small]) (vector-set! $v $i (* 0.5 $i)) ($loop (+ $i 1)))
               (else (show $v) [- flo]))))
     (let* (($n [- small]) ($v (make-vector $n [- (op fill)])))
       (do (($i 0 (+ $i 1))) ((= $i $n) (show $v) [- flo])
         (if [- bool $i small] (vector-set! $v $i (* 0.5 $i)) [- effect $v (vector flo)]))))

;; Neighbouring bytes and characters, which share their index, after stores that may widen a string.
(rule char
  @12 (let (($s (make-string 4 #\a)) ($t (make-string 3 [- char])) ($i [- small]))
        (string-set! $s $i [- char])
        (string-set! $t [- (op near) $i small] [- char])
        (show $t)
        (string-ref $s [- (op near) $i small])))
