;;; Handlers, parameters, winders and escapes with all that runs in them in view, so that they are dissolved

;; Code that calls nothing unknown, though it may fail, raise, read a parameter or set up another scope.
(leaf (op quiet) @4 {int} {small} @2 [int] @12 ({(parameter int)}) @30 ({(op helper)} {int}) ({(op leave)} {int}) @1 (car {int})
  (length (if (odd? {int}) {int} '())))
(rule (op quiet)
  @4 ([- (op add)] [(op quiet)] [(op quiet)]) (if ([- (op order)] {int} [- int]) [(op quiet)] [(op quiet)])
     (if ([- (op order)] {int} [- (op quiet)]) [- (op throw)] [(op quiet)])
  @2 ([- (op divide)] [(op quiet)] [- (op quiet)]) (let (($x [(op quiet)])) [(op quiet) $x int])
  @1 (vector-ref #(1 2 3) [(op quiet)]) (cadr (if (odd? {int}) '(1 2) (list [(op quiet)])))
     (let (($x [- int]) ($v (vector 0 0)))
       (+ (guard ($e (#t $x)) (set! $x [- (op quiet)]) (vector-set! $v {small} [(op quiet)]) $x) (vector-ref $v 1)))
  @6 [(op scope)]
  @2 (let (($f (lambda ($x) [(op quiet) $x int]))) (+ ($f [- int]) [(op quiet) $f (op helper)] [(op scope) $f (op helper)]))
  @1 (letrec (($f (lambda ($n) (if (< $n 1) [- (op quiet)] ([- (op add)] [(op quiet) $n small] ($f (- $n 1))))))) ($f [- small])))

(leaf (op throw) @2 (raise {int}) (raise 'no) @1 (raise (cons 'code {int})) (error "failed" {int}))
(leaf (op catches) @2 #t (symbol? {any}) (number? {any}) (error-object? {any})
  @1 (and (pair? {any $e}) (eq? (car $e) 'code)) (odd? {any}) (show (pair? {any})) (eqv? {any} ({(parameter int)})))

(leaf (op scope) [(op quiet)] @5 (guard ($e (#t 0)) [(op quiet)]))
(rule (op scope)
  @4 (guard ($e ([- (op catches) $e any] [(op quiet)])) [(op quiet)])
  @2 (guard ($e ((number? $e) [(op quiet) $e int]) ([- (op catches) $e any] [- (op quiet)])) [(op quiet)])
  @12 (parameterize (({(parameter int)} [- (op quiet)])) [(op quiet)])
  @2 (let (($n 0))
       (+ (guard ($e ([- (op catches) $e any] (* 100 $n)))
            (dynamic-wind (lambda () (set! $n (+ $n 1))) (lambda () [(op quiet) $n small]) (lambda () (set! $n (* $n 3)))))
          $n))
     (call/cc (lambda ($k)
                (letrec (($f (lambda ($n) (if (< $n 1) [(op quiet) $k (op leave)] (+ ($f (- $n 1)) [- (op quiet) $n small $k (op leave)])))))
                  ($f [- small])))))

(rule program
  @6 (begin (define $p (make-parameter [- int]))
            (define $q (make-parameter [- int] (lambda ($x) (* $x 2))))
            (define ($f $x) [(op quiet) $x int $p (parameter int) $q (parameter int)])
            (drive (lambda ($a $b) [(op scope) $a int $b small $p (parameter int) $q (parameter int) $f (op helper)])
                   '[- (input (many int small))]))
  @2 (begin (define $p (make-parameter [- int]))
            (drive (lambda ($a $b)
                     (call/cc (lambda ($k)
                                (with-exception-handler (lambda ($e) ($k (list $e ($p))))
                                                        (lambda () [(op scope) $a int $b small $p (parameter int)])))))
                   '[- (input (many int small))]))
  @1 (begin (define $p (make-parameter 1))
            (drive (lambda ($a $b) (parameterize (($p $a)) (if (odd? $b) ($p $b)) [(op quiet) $a int $b small $p (parameter int)]))
                   '[- (input (many int small))])))

;; A hole that is filled like some variable in scope may ask for one of these.
(leaf (op helper) abs)
(leaf (op leave) abs)
