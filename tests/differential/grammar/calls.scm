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

;;; Closures in data, and procedures that make or combine procedures

(rule R
  @2 ((vector-ref (vector [(-> T R)] [- (-> T R)] [- (-> T R)]) [- (op index)]) [T])
     (let (($p (cons [(-> T R)] [- (-> T R)]))) [- effect $p (pair (-> T R) (-> T R))] ((if [- bool] (car $p) (cdr $p)) [- T]))
     (let (($make (lambda ($x) (lambda ($y) [R $x T $y U])))) ((if [- bool] ($make [- T]) ($make [T])) [- U]))
     (let $loop (($fs (list [(-> R R)] [- (-> R R)] [- (-> R R)])) ($x [- R]))
       (if (null? $fs) $x ($loop (cdr $fs) ((car $fs) $x))))
  @1 (letrec (($compose (lambda $fs
                          (if (null? $fs) values (lambda ($x) ((car $fs) ((apply $compose (cdr $fs)) $x)))))))
       (($compose [(-> T R)] [(-> U T)]) [- U]))
     (let (($v (make-vector 2 [- (-> R)])))
       (do (($i 0 (+ $i 1))) ((= $i 2) ((vector-ref $v [- (op index)])))
         (vector-set! $v $i (lambda () [R $i small]))))
     ;; Its result is always called at once, but the work before that must be done once, and first.
     (letrec (($f (lambda ($n) [- effect] (if (< $n 1) (lambda ($s) [R $s T]) (lambda ($s) (($f (- $n 1)) [T $s T]))))))
       (($f [- small]) [T]))
     (let (($bind (lambda ($m $f) (lambda ($s) (let (($p ($m $s))) (($f (car $p)) (cdr $p)))))))
       (car (($bind (lambda ($s) (cons [U $s T] [- T $s T])) (lambda ($x) (lambda ($s) (cons [R $x U $s T] $s)))) [- T])))
     (let (($x [- T]))
       (let (($object (lambda ($message . $more)
                        (case $message ((get) $x) ((put) (set! $x (car $more))) (else (apply [- (-> T R) $x T] $more))))))
         ($object 'put [T])
         ($object 'run ($object 'get))))
     (let (($next (let (($items [- (list T)]))
                    (lambda () (if (pair? $items) (let (($x (car $items))) (set! $items (cdr $items)) $x) (eof-object))))))
       (let $loop (($acc [- R])) (let (($x ($next))) (if (eof-object? $x) $acc ($loop [R $acc R $x T])))))
     (let $loop (($n 3) ($k (lambda ($x) [R $x T])))
       (if (= $n 0) ($k [- T]) ($loop (- $n 1) (lambda ($x) ($k [T $x T $n small])))))
     (apply [(-> S T U R)] [- S] (append (list [T]) (list [- U])))
  @10 ((car {(pair (-> T R) U)}) [T]) ((vector-ref {(vector (-> T R))} [- (op index)]) [T]) (({(-> T (-> U R))} [T]) [U])
      ((Left {(record Make Is Left Set Right (-> T R) U)}) [T]))

;;; Pipelines, whose stages may print or fail

(leaf (list small) (iota [small]))
(rule (list T) @25 (filter (lambda ($x) [bool $x T]) [(list T)]))
(rule R
  @3 (fold (lambda ($x $acc) [R $acc R $x T]) [- R] [(list T)])
  @2 (fold (lambda ($x $acc) [R $acc R $x U]) [- R] (map [(-> T U)] (filter (lambda ($x) [bool $x T]) [- (list T)])))
  @1 (let (($l (map [(-> T U)] (map [(-> S T)] [- (list S)])))) [R $l (list U)]))
