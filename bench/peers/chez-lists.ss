;; What SRFI 1 adds to R7RS, for Chez Scheme. One list takes a direct loop, and several a general one.

(library (layer srfi-1)
  (export
    append! cons* filter find last-pair list-index partition reverse!
    alist-cons alist-copy alist-delete any append-map append-reverse break car+cdr circular-list
    circular-list? concatenate count delete delete-duplicates dotted-list? drop drop-right drop-while
    eighth every fifth filter-map find-tail first fold fourth last length+ list-tabulate list=
    lset-adjoin lset-diff+intersection lset-difference lset-intersection lset-union lset-xor lset<= lset=
    map-in-order ninth not-pair? null-list? pair-fold pair-fold-right pair-for-each reduce reduce-right
    second seventh sixth span split-at take take-right take-while tenth third unfold unfold-right
    unzip1 unzip2 unzip3 unzip4 unzip5 xcons zip
    (rename
      (list? proper-list?) (s1:fold-right fold-right) (s1:iota iota) (s1:remove remove) (s1:remove remove!)
      (alist-delete alist-delete!) (append-map append-map!) (append-reverse append-reverse!) (break break!)
      (concatenate concatenate!) (delete delete!) (delete-duplicates delete-duplicates!)
      (drop-right drop-right!) (filter filter!) (lset-diff+intersection lset-diff+intersection!)
      (lset-difference lset-difference!) (lset-intersection lset-intersection!) (lset-union lset-union!)
      (lset-xor lset-xor!) (map-in-order map!) (partition partition!) (span span!) (split-at split-at!)
      (take take!) (take-while take-while!)))
  (import (except (chezscheme) break))

  (define-syntax define-places
    (syntax-rules () [(_ (name index) ...) (begin (define (name l) (list-ref l index)) ...)]))
  (define-places (first 0) (second 1) (third 2) (fourth 3) (fifth 4) (sixth 5) (seventh 6) (eighth 7)
                 (ninth 8) (tenth 9))

  (define (xcons d a) (cons a d))
  (define (car+cdr p) (values (car p) (cdr p)))
  (define (not-pair? x) (not (pair? x)))
  (define (null-list? l) (null? l))
  (define (last l) (car (last-pair l)))
  (define (circular-list . l) (set-cdr! (last-pair l) l) l)
  (define (circular-list? l)
    (let race ([slow l] [fast l])
      (and (pair? fast) (pair? (cdr fast)) (or (eq? (cdr slow) (cddr fast)) (race (cdr slow) (cddr fast))))))
  (define (dotted-list? l) (not (or (list? l) (circular-list? l))))
  (define (length+ l) (and (not (circular-list? l)) (length l)))
  (define (list-tabulate n f) (do ([i (- n 1) (- i 1)] [l '() (cons (f i) l)]) [(< i 0) l]))
  (define s1:iota
    (case-lambda
      [(n) (iota n)]
      [(n start) (s1:iota n start 1)]
      [(n start step) (list-tabulate n (lambda (i) (+ start (* i step))))]))

  (define (take l n) (list-head l n))
  (define (drop l n) (list-tail l n))
  (define (split-at l n) (values (take l n) (drop l n)))
  (define (take-right l n) (do ([lead (drop l n) (cdr lead)] [l l (cdr l)]) [(not-pair? lead) l]))
  (define (drop-right l n)
    (let copy ([lead (drop l n)] [l l]) (if (pair? lead) (cons (car l) (copy (cdr lead) (cdr l))) '())))
  (define (concatenate ls) (apply append ls))
  (define (append-reverse l tail) (fold cons tail l))

  (define (zip . ls) (if (for-all pair? ls) (cons (map car ls) (apply zip (map cdr ls))) '()))
  (define (unzip ls n) (apply values (map (lambda (i) (map (lambda (l) (list-ref l i)) ls)) (iota n))))
  (define (unzip1 ls) (unzip ls 1))
  (define (unzip2 ls) (unzip ls 2))
  (define (unzip3 ls) (unzip ls 3))
  (define (unzip4 ls) (unzip ls 4))
  (define (unzip5 ls) (unzip ls 5))

  ;; Several lists are zipped into one.
  (define-syntax define-walk
    (syntax-rules ()
      [(_ (name f seed ... l) body)
       (define name
         (case-lambda
           [(f seed ... l) body]
           [(f seed ... . ls)
            (name (lambda (row seed ...) (apply f (append row (list seed ...)))) seed ... (apply zip ls))]))]))
  (define-walk (fold f seed l) (do ([l l (cdr l)] [seed seed (f (car l) seed)]) [(null? l) seed]))
  (define-walk (s1:fold-right f seed l) (fold-right f seed l))
  (define-walk (any f l) (exists f l))
  (define-walk (every f l) (for-all f l))
  (define-walk (count f l) (fold (lambda (x n) (if (f x) (+ n 1) n)) 0 l))
  (define-walk (map-in-order f l) (reverse! (fold (lambda (x done) (cons (f x) done)) '() l)))
  (define-walk (append-map f l) (concatenate (map-in-order f l)))
  (define-walk (filter-map f l) (filter values (map-in-order f l)))
  (define-walk (list-index f l) (let loop ([l l] [i 0]) (and (pair? l) (if (f (car l)) i (loop (cdr l) (+ i 1))))))

  (define (tails l) (if (pair? l) (cons l (tails (cdr l))) '()))
  (define (pair-fold f seed . ls) (apply fold f seed (map tails ls)))
  (define (pair-fold-right f seed . ls) (apply s1:fold-right f seed (map tails ls)))
  (define (pair-for-each f . ls) (for-each (lambda (row) (apply f row)) (apply zip (map tails ls))))
  (define (reduce f none l) (if (null? l) none (fold f (car l) (cdr l))))
  (define (reduce-right f none l) (reduce f none (reverse l)))
  (define (unfold done? f next seed . tail)
    (let grow ([seed seed])
      (cond [(not (done? seed)) (let ([x (f seed)]) (cons x (grow (next seed))))]
            [(pair? tail) ((car tail) seed)]
            [else '()])))
  (define (unfold-right done? f next seed . tail)
    (do ([seed seed (next seed)] [l (if (pair? tail) (car tail) '()) (cons (f seed) l)]) [(done? seed) l]))

  (define (s1:remove f l) (remp f l))
  (define (find-tail f l) (memp f l))
  (define (drop-while f l) (if (and (pair? l) (f (car l))) (drop-while f (cdr l)) l))
  (define (take-while f l) (if (and (pair? l) (f (car l))) (cons (car l) (take-while f (cdr l))) '()))
  (define (span f l) (let ([front (take-while f l)]) (values front (drop l (length front)))))
  (define (break f l) (span (lambda (x) (not (f x))) l))

  (define (sameness given) (if (pair? given) (car given) equal?))
  (define (delete x l . same?) (remp (lambda (y) ((sameness same?) x y)) l))
  (define (delete-duplicates l . same?) (reverse! (apply lset-adjoin (sameness same?) '() l)))
  (define (alist-cons key value l) (cons (cons key value) l))
  (define (alist-copy l) (map (lambda (entry) (cons (car entry) (cdr entry))) l))
  (define (alist-delete key l . same?) (remp (lambda (entry) ((sameness same?) key (car entry))) l))

  (define (chain holds? ls) (or (null? ls) (every holds? ls (cdr ls))))
  (define (within same? l) (lambda (x) (memp (lambda (y) (same? x y)) l)))
  (define (list= same? . ls) (chain (lambda (a b) (and (= (length a) (length b)) (every same? a b) #t)) ls))
  (define (lset<= same? . ls) (chain (lambda (a b) (and (for-all (within same? b) a) #t)) ls))
  (define (lset= same? . ls) (and (apply lset<= same? ls) (apply lset<= (lambda (a b) (same? b a)) (reverse ls))))
  (define (lset-adjoin same? l . xs)
    (fold (lambda (x l) (if (memp (lambda (y) (same? y x)) l) l (cons x l))) l xs))
  (define (lset-union same? . ls) (reduce (lambda (b a) (if (null? a) b (apply lset-adjoin same? a b))) '() ls))
  (define (lset-intersection same? l . ls) (fold (lambda (b a) (filter (within same? b) a)) l ls))
  (define (lset-difference same? l . ls) (remp (within same? (concatenate ls)) l))
  (define (lset-diff+intersection same? l . ls)
    (values (apply lset-difference same? l ls) (lset-intersection same? l (concatenate ls))))
  (define (lset-xor same? . ls)
    (reduce (lambda (b a) (append-reverse (lset-difference same? a b) (lset-difference same? b a))) '() ls)))
