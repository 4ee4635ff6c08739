;;; What the optimizer takes apart whole: pipelines, webs of closures and of objects, and what the top level keeps

;;; Pipelines whose stages only compute, and sometimes fail

(leaf (op stage)
  @3 (map (lambda ($x) ([- (op add)] $x [- int $x int])) [- (op items)])
     (filter (lambda ($x) ([- (op order)] $x [- int])) [- (op items)])
  @1 (map (lambda ($x) ([- (op divide)] [- int] $x)) [- (op items)])
     (map (lambda ($x) (car $x)) (map (lambda ($x) (if (eqv? $x 2) $x (cons $x 1))) [- (op items)]))
     (map (lambda ($x) (vector-ref [- (vector int)] $x)) [- (op items)])
     (let $keep (($l [- (op items)]) ($skip [- small]))
       (cond ((null? $l) '())
             ((> $skip 0) ($keep (cdr $l) (- $skip 1)))
             ((odd? (car $l)) (cons (+ (car $l) $skip) ($keep (cdr $l) 1)))
             (else ($keep (cdr $l) 0)))))
(leaf (op items)
  @3 (let $range (($i [- small]) ($end [- small])) (if (>= $i $end) '() (cons $i ($range (+ $i 1) $end))))
  @2 {(list int)} (hide '[(datum (list int))]) [- (op stage)]
  @1 (hide '([(datum int)] [(datum int)] . 3)))

(rule int
  @6 (let $sum (($l [- (op stage)]) ($acc [- int])) (if (null? $l) $acc ($sum (cdr $l) ([- (op add)] $acc (car $l)))))
  @3 (length [- (op stage)]) (apply [- (op total)] [- (op stage)])
     (fold (lambda ($x $acc) (if ([- (op order)] $x $acc) (quotient $acc $x) $x)) [- int] [- (op stage)])
  @1 (let $find (($l [- (op stage)])) (cond ((null? $l) 0) ((> (car $l) [- small]) (car $l)) (else ($find (cdr $l))))))
(leaf (op total) @2 + @1 * max min)

;;; Closures that a few calls reach

(rule R
  @2 (let $bounce (($step (letrec (($down (lambda ($n) (if (< $n 1) [- R] (lambda () ($twice (- $n 1))))))
                                   ($twice (lambda ($n) (if (odd? $n) (lambda () ($down $n)) ($down $n)))))
                            ($down [- small])))
                   ($turns 0))
       (if (and (procedure? $step) (< $turns 20)) ($bounce ($step) (+ $turns 1)) $step))
     (let (($v (make-vector 2 #f)))
       (do (($i 0 (+ $i 1))) ((= $i 2))
         (vector-set! $v $i (let (($x [- T $i small]))
                              (define ($get) $x)
                              (define ($put $y) (set! $x $y))
                              (define ($object $message . $more)
                                (case $message ((get) ($get)) ((putter) $put) ((self) $object) (else (apply $put $more))))
                              $object)))
       (do (($i 0 (+ $i 1))) ((= $i 2) (let (($x ((vector-ref $v [- (op index)]) 'get))) [R $x T]))
         (((vector-ref $v $i) 'putter) [- T])
         (if [- bool] (((vector-ref $v 0) 'self) 'put [- T]) (show (eq? (vector-ref $v 0) ((vector-ref $v $i) 'self))))))
  @1 (do (($i 0 (+ $i 1)) ($f (lambda ($x) [- R $x T]) (if (odd? $i) $f (lambda ($x) ($f [- T $x T $i small])))))
         ((= $i 3) (if [- bool] ($f [- T]) (+ 1 $f)))
       (if (procedure? $f) ($f [- T]))))

;;; Objects that go round loops and through joins

(rule R
  @2 (do (($i 0 (+ $i 1)) ($p [- (pair T U)] (cons [- T $i small] (cdr $p)))) ((= $i [- small]) [R $p (pair T U)]) (if (> $i 8) (car $i)))
     (let $loop (($i 0) ($p (cons [- T] [- U])))
       (cond ((> $i 2) [R $p (pair T U)])
             ([- bool $i small] ($loop (+ $i 1) $p))
             (else [- effect $p (pair T U)] ($loop (+ $i 1) (cons (car $p) [- U])))))
     (let (($r (cond ([bool] (list 'ok [- T])) ([- bool] #f) (else (list 'bad [- U])))))
       (cond ((not $r) [- R]) ((eq? (car $r) 'ok) (let (($x (cadr $r))) [R $x T])) (else [R $r (list any)])))
     (let $loop (($state (cons 'start [- T])) ($i 0))
       (case (car $state)
         ((start) ($loop (if [- bool] (cons 'next (cdr $state)) (cons 'end [- T])) $i))
         ((next) ($loop (cons (if (< $i 2) 'start 'end) [- T $i small]) (+ $i 1)))
         (else (let (($x (cdr $state))) [R $x T])))))

;;; What the top level makes once

(rule program
  @2 (begin (define $g (let (($x (hide [- T]))) (lambda ($y) [R $x T $y U]))) [program $g (-> U R)])
     (begin (define $g (let (($x [- T])) (cons (lambda ($y) (set! $x $y) [R $x T]) (cons (lambda () $x) [- U]))))
            [program $g (pair (-> T R) (pair (-> T) U))]))
