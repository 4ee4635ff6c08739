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

;; Stores that the runtime makes, and stores through another name.
(rule effect
  @15 (list-set! {(list T)} [- (op index)] [T]) (vector-copy! {(vector T)} 0 (vector [T]))
      (set-car! (hide {(pair T U)}) [T]) (vector-set! (hide {(vector T)}) [- (op index)] [T])
      (apply set-cdr! {(pair T U)} (list [U])) (for-each Set (list {(record Make Is Left Set Right T U)}) (list [- any])))

(rule R
  @2 (let* (($p (cons [- T] [- U])) ($v (vector $p [- any])))
       (set-cdr! (vector-ref [- (op alias) $v (vector any)] 0) [S])
       (let (($x (cdr $p))) (show $x) [R $x S]))
     (let* (($v (vector [- T] [- T])) ($w (if [- bool] $v (vector-copy $v))) ($x (vector-ref $v 1)))
       (vector-set! $w [- (op index)] [U])
       (show (list $x (vector-ref $v 1) (eq? $v $w)))
       [R $w (vector T)])
  @1 (let (($p (cons [- T] [- U])))
       (let $loop (($n 0) ($q $p))
         (if (< $n [- small]) ($loop (+ $n 1) (cons (cdr $q) [T $q (pair T U)])) (begin (show (eq? $p $q)) [R $q (pair T U)])))))

(leaf (op alias) @2 {(vector any)} @1 (hide {(vector any)}) (vector-copy {(vector any)}) (car (list {(vector any)})))

;;; Record types that may have children

(rule program
  @1 (begin (define-extensible ($type $make $is) (fields (mutable left $left $set)))
            (drive (lambda ($a $b)
                     (let (($r (if [- bool $a T] ($make $a) $b)))
                       (when ($is $r) ($set $r [T $a T $b T]))
                       (list ($is $r) ($left $r))))
                   '[- (input (many T T))]))
     (begin (define-extensible ($type $make $is) (fields (mutable left $left $set)))
            (define-extensible ($child $bear $is-child) (parent $type) (fields (immutable right $right)))
            (drive (lambda ($a $b)
                     (let (($r (cond ([- bool $a T] ($make $a)) ([- bool $b T] ($bear $a $b)) (else $b))))
                       (when ($is $r) ($set $r [T $a T $b T]))
                       (list ($is $r) (and ($is-child $r) ($right $r)) ($left $r))))
                   '[- (input (many T T))])))
