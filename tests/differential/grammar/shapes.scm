;;; Objects and closures whose making is in view: what specialization, threading and defunctionalization act on

;; The top level makes these once. Some programs store to them.
(rule program
  @2 (begin (define $g (cons [(-> T R)] [- U])) [program $g (pair (-> T R) U)])
     (begin (define-record-type $type ($make left right) $is (left $left $set-left) (right $right))
            (define $g ($make [(-> T R)] (cons [- U] [- U])))
            [program $g (record $make $is $left $set-left $right (-> T R) (pair U U))]))

(leaf call
  @40 (drive (lambda ($a $b) [- effect $a T $b T] (list ((car {(pair (-> T R) U) $g}) $a) (cdr $g) [R $b T])) '[- (input (many T T))])
      (drive (lambda ($a $b)
               [- effect $a T $b T]
               (list ((Left {(record Make Is Left Set Right (-> T R) U) $g}) $a) (Right $g) [R $b T]))
             '[- (input (many T T))]))

;; One of several kinds of result, which is then asked what it is.
(leaf (op option T) @2 #f (cons [T] [T]) @1 '() (vector [T] [T]) (eof-object) [T] (lambda () [T]))
(rule (op option T) @3 (if [bool] [(op option T)] [(op option T)]) @1 (begin [effect] [(op option T)]))

(rule R
  @3 (let (($r (if [- bool] [(op option T)] [- (op option T)])))
       (cond ((pair? $r) (let (($x (car $r))) [R $x T $r (pair T T)]))
             ((vector? $r) [- R $r (vector T)])
             ((procedure? $r) (show ($r)) [- R])
             (else (show $r) [- R])))
  @2 (let $loop (($r [- (op option T)]) ($acc [- R]))
       (if (and (pair? $r) (not (done?)))
           (let (($x (car $r))) ($loop [(op option T) $x T] [R $acc R $x T]))
           (if [- bool] $acc (cons $r $acc))))
     ;; Only the first turn is given an object from outside.
     (let $loop (($n [- small]) ($p [- (pair T T)]))
       (if (< $n 1) [R $p (pair T T)] ($loop (- $n 1) (cons (cdr $p) (let (($x (car $p))) [T $x T])))))
  @1 (let (($p (cons [- T] [- U]))) (if [bool] [- R] (begin (mark 0) (set-car! $p [T $p (pair T U)]) (show $p) [- R])))
     ;; A few closures reach one call in a loop, and may be looked at.
     (let $loop (($n 0) ($f (lambda ($x) [R $x R])) ($acc [- R]))
       (if (< $n 3)
           ($loop (+ $n 1) (if [- bool $n small] (lambda ($x) [R $x R $n small]) [- (-> R R) $f (-> R R)]) ($f $acc))
           (begin (show ([- (op test)] $f)) $acc)))
     (letrec (($from (lambda ($n) (if (< $n [- small]) (cons [T $n small] (lambda () ($from (+ $n 1)))) '()))))
       (let $loop (($s ($from 0)) ($acc [- R]))
         (if (null? $s) $acc (let (($x (car $s))) ($loop ((cdr $s)) [R $acc R $x T])))))
     (letrec (($run (lambda ($items $x) (if (null? $items) $x ($run (cdr $items) ((car $items) $x))))))
       (let (($fs (list [(-> R R)] [- (-> R R)]))) [- effect $fs (list (-> R R))] ($run $fs [- R]))))

;;; Pipelines with no calls in their stages, which may still fail in any of them

(leaf (op pure) @2 ([(op add)] {int} [int]) @1 ([(op divide)] [int] {int}) (car {int}) {int} (vector-ref #(1 2 3) {int}))
(leaf (op keep) (odd? {int}) ([(op order)] {int} [int]) ([(op test)] {int}))
(leaf (op source) @2 {(list int)} (iota [small]) @1 (let $range (($i 0)) (if (< $i [small]) (cons $i ($range (+ $i 1))) '())))
(leaf (op stage) (map (lambda ($x) [(op pure) $x int]) [(op source)]) (filter (lambda ($x) [(op keep) $x int]) [(op source)]))
(rule (op stage)
  (map (lambda ($x) [- (op pure) $x int]) [(op stage)])
  (filter (lambda ($x) [- (op keep) $x int]) [(op stage)])
  (let $map (($l [(op stage)])) (if (null? $l) '() (cons (let (($x (car $l))) [- (op pure) $x int]) ($map (cdr $l))))))

(leaf (op pipeline)
  @3 (fold (lambda ($x $acc) (+ $acc [- (op pure) $x int])) [- int] [(op stage)])
  @1 (let $sum (($l [(op stage)]) ($acc 0)) (if (pair? $l) ($sum (cdr $l) (+ $acc (car $l))) $acc))
     (apply + [(op stage)]) (length [(op stage)]))

(leaf call @2 (drive (lambda ($a $b) [(op pipeline) $a (list int) $b small]) '[- (input (many (list int) small))]))

;;; Procedures in the clauses of one another, and variables that they share

(rule R
  @1 (let (($g (lambda ($x) [R $x T])))
       (let (($f (hide (case-lambda (($x) ($g $x)) (($x $y) ($g $y)))))) (if [- bool] ($f [- T]) ($f 0 [- T]))))
     (let (($f (lambda ($x $unused) [R $x T]))) (show ((hide $f) [- T] 0)) ($f [- T] 1))
     (let (($f (case-lambda (($x) [R $x T]) ($all [- R $all (list T)])))) (if [- bool] ($f [- T]) (apply $f [- (list T)])))
     (letrec (($turn (lambda ($f $n $x) (if (< $n 1) (list ($f $x)) (cons $n ($turn [- (-> T R)] (- $n 1) $x))))))
       (show ($turn [(-> T R)] [- small] [- T]))
       (car (reverse ($turn [- (-> T R)] 1 [- T]))))
     (let (($x (if [- bool] (values [- T] [- T]) (values [- T] [- T] [- T])))) (call-with-values (lambda () $x) [(-> T T R)])))

;; Searches of lists that are in view, and a quoted formula that is compiled to closures.
(leaf (op key) @2 'a 'b @1 'c {T})
(leaf (op formula) a b 3 (+ a (* b 2)) (* (+ a 1) (+ b a)) (+ c 1))
(rule int
  @6 (cdr (assq [- (op key)] (list (cons 'a [int]) (cons [- (op key)] [- int]) (cons 'b [- int]))))
     (cadr (memq [- (op key)] (list 'a [int] 'b [- int])))
  @3 (letrec (($compile (lambda ($e)
                          (cond ((number? $e) (lambda ($env) $e))
                                ((symbol? $e) (lambda ($env) (cdr (assq $e $env))))
                                (else (let (($a ($compile (cadr $e))) ($b ($compile (cadr (cdr $e)))))
                                        (if (eq? (car $e) '+)
                                            (lambda ($env) (+ ($a $env) ($b $env)))
                                            (lambda ($env) (* ($a $env) ($b $env))))))))))
       (($compile '[- (op formula)]) (list (cons 'a [- int]) (cons 'b [- int])))))

;; A procedure that asks which primitive it is given.
(leaf (op primitive) car cdr + (lambda ($x) $x))
(rule int
  @2 (let (($which (lambda ($f) (cond ((eq? $f car) [- int]) ((eqv? + $f) [- int]) (else [- int])))))
       (+ ($which [- (op primitive)]) ($which [- (op primitive)]))))
