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

;;; Hashes and generators: integers of which a mask keeps at most 64 bits

(leaf (datum mask)
  @4 4294967295 18446744073709551615
  @1 255 65535 2147483647 1152921504606846975 2305843009213693951 9223372036854775807 36893488147419103231 -256)
(leaf (datum factor) 31 16777619 1099511628211 6364136223846793005 11400714819323198485 -7046029254386353131)
(leaf (op word) @4 [int] @1 (* [int] [(datum factor)]) (arithmetic-shift [int] [(datum shift)]))
(rule (op word)
  @3 (bitwise-xor [(op word)] (arithmetic-shift [- int] [- (datum shift)]))
     (+ (* [(op word)] [- (datum factor)]) [- int])
  @1 (- [(op word)] [(op word)]) ([- (op bits)] [(op word)] [(op word)]) (bitwise-not [(op word)])
     (arithmetic-shift [(op word)] [- (datum shift)]) (bitwise-and [(op word)] [- (datum mask)]))

(rule int
  @20 (bitwise-and [(op word)] [- (datum mask)])
      (let (($x (bitwise-and [- int] [- (datum mask)])))
        (let (($y (bitwise-and [(op word) $x int] [- (datum mask)]))) [int $y int]))
  @8 (modulo [(op word)] 18446744073709551616) (modulo [(op word)] 4294967296))

;;; Ranges at their ends: a bounded number goes through arithmetic, and a test then asks about the bound

(leaf (op bounded)
  @2 (modulo [int] [(datum divisor)]) (remainder [int] [(datum divisor)]) (bitwise-and [int] [(datum int)])
  @1 (if [bool] [(datum small)] [(datum int)]) (if [bool] [(datum edge)] [(datum small)]))
(leaf (op fixnum) @3 [(datum small)] [(op bounded)] @1 [(datum int)])
(leaf (op ranged)
  @6 [(op bounded)] ([(op add)] [(op bounded)] [(op fixnum)]) ([(op divide)] [(op bounded)] [(op fixnum)])
  @3 ([(op bits)] [(op bounded)] [(op fixnum)]) (arithmetic-shift [(op bounded)] [(datum shift)])
  @1 (- [(op bounded)]) (abs [(op bounded)]) (square [(op bounded)]) (bitwise-not [(op bounded)]))

(leaf (op probe)
  @8 ([(op order)] {small} [(datum small)])
  @2 ([(op order)] {small} [(datum int)]) ([(op add)] {small} [(datum edge)])
  @1 (quotient {small} 2) (modulo {small} 4) (remainder {small} 3) (quotient 12 {small}))

(leaf call
  @3 (drive (lambda ($a $b) (let (($x [- (op ranged) $a int $b int])) (list $x [- (op probe) $x small] [- (op probe) $x small]))) '[- (input (many int int))])
  @2 (drive (lambda ($a $b)
              (let (($x [- (op bounded) $a int]) ($y [- (op fixnum) $b int]))
                (if ([- (op order)] $x $y)
                    (list $x [- (op probe) $x small] [- (op probe) $y small])
                    (vector $y [- (op probe) $x small] [- (op probe) $y small]))))
            '[- (input (many small small))]))
