;;; Lists that are counted or concatenated, lazy streams and coroutines

(leaf (op counted)
  @2 (iota [small]) (iota [- small] [N] [- small]) (string->list [text]) (vector->list [(vector int)])
     (let $range (($i [N]) ($end [N])) (if ([- (op order)] $i $end) '() (cons $i ($range (+ $i 1) $end))))
  @1 (let $range (($i [small]) ($end [small])) (if ([- (op order)] $end $i) (cons $i ($range (- $i 2) $end)) '()))
     (let $range (($i [small])) (if (zero? $i) '() (cons $i ($range (- $i 1))))))

(rule R
  @1 (let $walk (($l [- (op counted)]) ($acc [- R])) (if (null? $l) $acc ($walk (cdr $l) (let (($x (car $l))) [R $x any $acc R]))))
     (begin (show (map (lambda ($x) [T $x any]) [- (op counted)])) [- R])
     (let (($l [- (op counted)])) (show (if [- bool] (car (cdr $l)) (pair? (cdr $l)))) [- R])
     (let (($v (vector [- int] [- int] [- int])))
       (for-each (lambda ($x) (vector-set! $v 2 (+ $x 1))) (vector->list $v))
       [R $v (vector int)]))

(leaf (op some) @3 '() (list {int}) @1 {(list int)} '(1 2) {int})
(rule (op some)
  @3 (if [bool] [(op some)] [- (op some)])
  @2 (apply append (map (lambda ($x) [(op some) $x int]) [- (op source)]))
     (let $flat (($l [- (op source)])) (if (null? $l) '() (append (let (($x (car $l))) [(op some) $x int]) ($flat (cdr $l))))))

(leaf call
  @2 (drive (lambda ($a $b) (apply append (map (lambda ($x) (if (odd? $x) '() [(op some) $x int $a (list int)])) $a)))
            '[- (input (many (list int) small))]))
(rule program @2 (drive (lambda ($a $b) [(op some) $a (list int) $b small]) '[- (input (many (list int) small))]))

;; Each thunk shows that it ran, so one that runs twice is seen.
(leaf (op stream)
  (let $from (($n [- small])) (cons $n (delay ($from (show (+ $n 1))))))
  (letrec (($ones (cons 1 (delay (begin (show 'once) $ones))))) $ones))
(rule (op stream)
  @3 (let $map (($s [(op stream)])) (cons (let (($x (car $s))) [- (op pure) $x int]) (delay ($map (force (cdr $s))))))
     (let $skip (($s [(op stream)])) (let (($t (force (cdr $s)))) (cons (car $t) (delay ($skip (force (cdr $t)))))))
  @1 (let (($s [(op stream)])) (show (car (force (cdr $s)))) $s)
     (let (($s [(op stream)])) (if [- bool] (force (cdr $s)) $s))
     (let (($s [(op stream)])) (do (($i 0 (+ $i 1)) ($t #f (force (cdr $s)))) ((= $i 2) $t)))
     (let* (($s [(op stream)]) ($f (lambda () (force (cdr $s))))) (if [- bool] (show (car ($f)))) ($f))
     (let* (($s [(op stream)]) ($both (cons $s (if [- bool] $s [- (op stream)])))) (force (cdr (car $both))) (force (cdr (cdr $both))))
     (let (($s [(op stream)])) (show (procedure? (cdr $s))) $s)
     (let (($s [(op stream)])) (cons (force (if [- bool] 3 (delay 4))) (cdr $s))))

(rule program
  @3 (drive (lambda ($a $b)
              (let $take (($s [(op stream) $a int $b small]) ($n 3)) (if (= $n 0) '() (cons (car $s) ($take (force (cdr $s)) (- $n 1))))))
            '[- (input (many int small))]))

;; The routine is given its own `yield`, and those of the coroutines around it.
(leaf (op yield) show)
(leaf (op routine) @4 ({(op yield)} {int}) @1 (show {int}) (car {int}))
(rule (op routine)
  @3 (begin [(op routine)] [(op routine)]) (do (($i 0 (+ $i 1))) ((>= $i [- small])) [(op routine) $i int])
  @2 (if [- bool] [(op routine)] [- (op routine)]) (let $walk (($n [- small])) (when (> $n 0) ($walk (- $n 2)) [(op routine) $n int]))
     (let (($g [(op coroutine)])) (let $loop () (let (($x ($g))) (unless (eof-object? $x) [- (op routine) $x int] ($loop)))))
  @1 (dynamic-wind (lambda () (show 'in)) (lambda () [(op routine)]) (lambda () (show 'out))))
(leaf (op coroutine) eof-object @9 (make-coroutine-generator (lambda ($yield) ($yield {int}) [(op routine) $yield (op yield)])))
(rule (op coroutine) (make-coroutine-generator (lambda ($yield) [(op routine) $yield (op yield)])))

(rule program
  @3 (drive (lambda ($a $b)
              (let* (($g [(op coroutine) $a int $b small]) ($first ($g)))
                (list $first (dynamic-wind (lambda () (show 'enter)) $g (lambda () (show 'leave))) ($g) ($g))))
            '[- (input (many int small))]))
