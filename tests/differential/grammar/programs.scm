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
     (begin (define $g [- T]) (define ($f $x) (let (($old $g)) (if [bool $x U] (set! $g [- T])) $old)) [program $f (-> U T) $g T])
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
     (begin (define ($f $x) (lambda ($y) [R $x T $y U])) [program $f (-> T (-> U R))])
     (begin (define ($make $x) (lambda ($y) [R $x T $y U])) (define $f ($make [- T])) [program $f (-> U R)])
     (begin (define $g (vector [(-> T R)] [- (-> T R)])) [program $g (vector (-> T R))])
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

(leaf call
  @30 (drive (lambda ($a $b) (list (({(-> T (-> U R)) $f} $a) $b) [R $a T $b U])) '[- (input (many T U))])
      (drive (lambda ($a $b) (let (($r ({(-> T U (record Make Is Left Set Right T U))} $a $b))) [R $r (record Make Is Left Set Right T U)]))
             '[- (input (many T U))]))

(leaf type
  @12 int flo @4 small @2 (list [type]) (vector [type]) (pair [type] [type]) (-> [type] [type])
  @1 bool flag any char text bytes (-> [type]) (-> [type] [type] [type]))
