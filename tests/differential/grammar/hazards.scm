;;; Side conditions, each with a result that shows whether it was kept. Elsewhere a hole often ignores the one
;;; value that would.

(leaf call @12 (drive (lambda ($a $b $c) [(op hazard T) $a T $b T $c small]) '[- (input (many T T small))]))

(leaf (op choice) (< {small} [(datum small)]) (odd? {small}) ([(op test)] {T}))
(leaf (op hazard T) (list [T] [T]))

;; Rewrites of calls and jumps
(rule (op hazard T)
  (letrec (($f (lambda ($x $y) (show $x) (list $x $y [T $x T]))) ($swap (lambda ($x $y) ($f $y $x))))
    (cond ([- (op choice)] ($swap [- T] 1)) ([- (op choice)] ($swap 2 [- T])) (else ($f [- T] 3))))
  (let* (($f (lambda ($x) (show $x) (show [T $x T]) (list $x $x))) ($g (lambda ($x) ($f $x))))
    (show $g)
    (show $f)
    ($g [- T]))
  (let-values ((($x $y) (if [- (op choice)] (values [T] 1 2) (values 3 [- T] 4)))) (list $x $y))
  (let-values ((($x $y) (if [- (op choice)] (values [T] 1) (values 3 [- T] 4)))) (list $x $y))
  (list (if (< (if [- (op choice)] -1 {T}) 0) 'less 'more) [T])
  (let (($x (if [- (op choice)] 1 'a))) (list (if (< $x 2) 'less 'more) [T]))
  (call/cc (lambda ($k) (list (if [- (op choice)] ($k [T]) ((hide $k) [- T])))))
  (call/cc (lambda ($k) (if [- (op choice)] ($k [T])) (for-each (hide $k) (list [- T])) 'past)))

;; Stores that are easy to overlook
(rule (op hazard T)
  (let (($p (cons [- T] [- T]))) ((hide set-cdr!) $p 'new) (list (cdr $p) [T]))
  (let (($p (cons [- T] [- T]))) ((if [- (op choice)] set-car! cons) $p 'new) (list (car $p) [T]))
  (let* (($p (hide (cons [- T] 0))) ($x (car $p)))
    (do (($i 0 (+ $i 1)) ($seen $x (let (($y (car $p))) (set-car! $p $i) (cons $y $seen)))) ((= $i 3) $seen)))
  (let* (($v (hide (vector [- T] 1 2))) ($x (vector-ref $v 1))) (vector-set! $v {small} 'new) (list $x (vector-ref $v 1)))
  (let* (($p (cons [- T] 1)) ($q (if [- (op choice)] $p (cons 2 [T])))) (set-car! $p 'new) (list (car $q) (cdr $q)))
  (let (($inner (cons 1 [- T])) ($outer (hide (vector 0))))
    (vector-set! $outer 0 $inner)
    (set-car! (vector-ref (hide $outer) 0) [T])
    (list (car $inner) (number? (car $inner))))
  (let (($v (vector 1 2))) (vector-copy! $v 0 (vector [T])) (list (vector-ref $v 0) (number? (vector-ref $v 0))))
  (let* (($tail (list [T] 'end)) ($l (append (list 1) $tail))) (list (cadr $l) (number? (cadr $l))))
  (let (($n 0)) (set! $n (+ $n 1)) (mark 0) (set! $n (+ $n 1)) (list $n [T]))
  (let (($n 0)) (set! $n (+ $n 1)) ((hide (lambda () (mark 0)))) (set! $n (+ $n 1)) (list $n [T])))

;; Checks that nearly follow from a test
(leaf (op length) (vector-length {(vector any)}) (- (vector-length {(vector any)}) 1))
(rule (op hazard T)
  @2 (let (($v (hide (vector 'a 'b 'c))) ($w (hide (vector 'd))) ($i (- (bitwise-and {small} 7) [- (op first)])))
       (if ([- (op guard)] $i [- (op length) $v (vector any)]) (vector-ref $v $i) (list [T])))
     (let (($v (hide (vector 'a 'b 'c))) ($w (hide (vector 'd))) ($i (bitwise-and {small} 3)))
       (if (< $i (vector-length $v)) (vector-ref $w $i) (list [T])))
     (let (($v (hide (vector 'a 'b 'c))) ($i (- (bitwise-and {small} 3) 1)))
       (if (< $i (vector-length $v)) (vector-ref $v $i) (list [T])))
  @1 (let (($v (vector 'a 'b 'c))) (vector-ref $v (bitwise-and {small} 3))))

;; Ranges whose every corner is reached
(leaf (op corners) (if [(op choice)] [(datum small)] [(datum small)]) (if [(op choice)] [(datum edge)] -1) (bitwise-and {small} [(datum small)]))
(rule (op hazard T)
  @3 (list ([- (op bits)] [- (op corners)] [- (op corners)]) ([- (op add)] [- (op corners)] [- (op corners)]))
  @2 (list (bitwise-xor (bitwise-and {small} 2) (if [- (op choice)] 1 [- (datum small)])) [T])
     (list ([- (op divide)] (if [- (op choice)] -1152921504606846976 7) (if [- (op choice)] -1 [- (datum divisor)])) [T]))

;; Flonums that leave their bare form
(rule (op hazard T)
  (let (($f (if [- (op choice)] (lambda ($x) (+ 1.5 (inexact {small}))) (lambda ($x) 2.5))))
    (letrec (($g (lambda ($n) (if (< $n 1) ($f [- T]) (+ 1.0 ($g (- $n 1)) ($g (- $n 2)))))))
      (list ($g 2) ($g {small}))))
  (let* (($x (* 1.5 {T})) ($y (* $x $x)) ($f (hide (lambda () $y)))) (list (+ ($f) (* $y {T})) [T])))

;; Contexts that a `shift` takes with it
(rule (op hazard T)
  (let (($p (make-parameter 'outside)))
    (reset (parameterize (($p 'inside)) (list ($p) (shift $k (list ($p) ($k [T]))) ($p)))))
  (reset (list [- T] ((hide (lambda () (shift $k (list ($k 1) ($k 2))))))))
  (reset (list (shift $k ($k ($k [T]))) (shift $k (call-with-values (lambda () ($k 1)) list)))))

;;; Whole programs, each at the edge of one rewrite

(rule program
  ;; A count whose test may have its operands either way round, and a vector that changes under its list.
  @1 (drive (lambda ($a $b)
              (let $walk (($l (let $range (($i (if (odd? $a) (+ $b 2) $b))) (if ([- (op order)] $b $i) (cons $i ($range (- $i 1))) '()))) ($acc 0))
                (if (null? $l) $acc ($walk (cdr $l) (+ $acc 1)))))
            '[- (input (many small small))])
     (drive (lambda ($a $b)
              (let $walk (($l (let $range (($i (+ $b (abs $a)))) (if (> $b $i) (cons $i ($range (- $i 1))) '()))) ($acc 0))
                (if (null? $l) $acc ($walk (cdr $l) (+ $acc 1)))))
            '[- (input (many small small))])
     (drive (lambda ($a $b)
              (let (($v (vector $a $b 1)))
                (do (($l (vector->list $v) (cdr $l)) ($acc '() (cons (car $l) $acc))) ((null? $l) $acc) (vector-set! $v 2 $a))))
            '[- (input (many T T))])
  ;; A promise that is looked at, or forced by a procedure that is called twice.
     (drive (lambda ($a $b) (let (($p (if [- bool $a T] (delay $a) (delay $b)))) (list (procedure? $p) (force $p))))
            '[- (input (many T T))])
     (drive (lambda ($a $b)
              (let (($p (delay (show $a))))
                (let $loop (($n 2)) (if (= $n 0) $b (cons (force $p) ($loop (- $n 1)))))))
            '[- (input (many T T))])
  ;; A recursion that returns procedures, and closures in a vector that are asked what they are.
     (begin (define ($f $n $y) (lambda ($s) (if (< $n 1) [R $s T $y T] (($f (- $n 1) $s) [- T $y T $n small]))))
            (drive (lambda ($a $b) (list (($f $b $a) $a) (($f 1 $b) $a))) '[- (input (many T small))]))
     (drive (lambda ($a $b)
              (let (($v (make-vector 2 (lambda () $a))))
                (vector-set! $v 1 (if [- bool $b T] $b (lambda () $b)))
                (do (($i 0 (+ $i 1)) ($acc '() (cons (if (procedure? (vector-ref $v $i)) ((vector-ref $v $i)) 'no) $acc))) ((= $i 2) $acc))))
            '[- (input (many int int))])
  ;; A last stage that keeps a tail of its list.
     (drive (lambda ($a $b)
              (let $loop (($l (map (lambda ($x) (* $x 2)) $a)) ($acc '()))
                (if (null? $l) $acc (let (($rest (cdr $l))) ($loop $rest (cons $rest $acc))))))
            '[- (input (many (list int) small))])
  ;; Objects that a closure shares with one branch, or with each turn of a loop.
     (drive (lambda ($a $b) (let* (($p (cons $a $b)) ($f (hide (lambda () $p)))) (if [- bool $a T] (eq? $p ($f)) ($f))))
            '[- (input (many T T))])
     (drive (lambda ($a $b)
              (let* (($p (cons $a $b)) ($f (lambda () $p))) (if [- bool $a T] (list $p (hide $f)) ((hide $f)))))
            '[- (input (many T T))])
     (drive (lambda ($a $b)
              (let $loop (($n 0) ($p (hide (cons $a $b))) ($fs '()))
                (if (= $n 2) (map (lambda ($f) ($f)) $fs) (let (($x (car $p))) ($loop (+ $n 1) (cons (cdr $p) $x) (cons (lambda () $x) $fs))))))
            '[- (input (many T T))])
  ;; A global that a call in the loop assigns.
     (begin (define $g (hide 0))
            (define $f (hide (lambda () (set! $g (+ $g 1)))))
            (drive (lambda ($a $b) (do (($i 0 (+ $i 1)) ($acc $a (+ $acc $g))) ((= $i 3) $acc) ($f))) '[- (input (many int small))]))
  ;; Flonums that `equal?` looks at, and the record of a child where its parent's is expected.
     (drive (lambda ($a $b)
              (let (($v (make-vector 2 0.5)))
                (vector-set! $v 0 (inexact (abs $a)))
                (list (equal? $v (hide (vector (inexact (abs $a)) 0.5))) (equal? (list $v) (list (vector 0.5 0.5))))))
            '[- (input (many flo small))])
     (begin (define-extensible ($type $make $is) (fields (mutable left $left $set)))
            (define-extensible ($child $bear $is-child) (parent $type) (fields (immutable right $right)))
            (drive (lambda ($a $b) (list ($is ($bear $a $b)) ($left (hide ($bear $b $a))))) '[- (input (many T T))]))
  ;; A yield from inside another coroutine, and a procedure that shifts and is also a value.
     (drive (lambda ($a $b)
              (let (($g (make-coroutine-generator
                         (lambda ($outer) ($outer (list ((make-coroutine-generator (lambda ($inner) ($outer $a) ($inner $b))))))))))
                (let (($first ($g))) (list $first ($g)))))
            '[- (input (many T T))])
     (drive (lambda ($a $b)
              (letrec (($f (lambda ($n) (if (< $n 1) (shift $k (list ($k $a))) (cons $n ($f (- $n 1)))))))
                (show (procedure? (hide $f)))
                (list (reset ($f 1)) (reset ((hide $f) 1)))))
            '[- (input (many T T))]))
