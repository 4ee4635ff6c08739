;;; The part of SRFI 1 that builds lists, classifies them and takes them apart by position.
(define-library (thence core list-shapes)
  (import (thence syntax) (thence primitives) (thence core checks) (thence core control)
          (thence core lists))
  (export xcons cons* list-tabulate circular-list iota (rename list? proper-list?) circular-list?
          dotted-list? not-pair? null-list? list= first second third fourth fifth sixth seventh eighth
          ninth tenth car+cdr take drop take-right drop-right take! drop-right! split-at split-at! last
          last-pair length+ append! concatenate concatenate! reverse! append-reverse append-reverse!
          zip unzip1 unzip2 unzip3 unzip4 unzip5 alist-cons alist-copy)
  (begin
    (define (xcons rest item) (cons item rest))

    (define cons*
      (case-lambda
        ((a b) (cons a b))
        ((a b c) (cons a (cons b c)))
        ((a . more)
         (let loop ((a a) (more more))
           (if (null? more) a (cons a (loop (car more) (cdr more))))))))

    (define (list-tabulate count f)
      (expect-count 'list-tabulate count)
      (expect-procedure 'list-tabulate f)
      (do ((index (- count 1) (- index 1)) (items '() (cons (f index) items)))
          ((< index 0) items)))

    (define (circular-list . items)
      (when (pair? items) (set-cdr! (last-pair items) items))
      items)

    (define iota
      (optional iota (count) ((start 0) (step 1))
        (expect-count 'iota count)
        (expect 'iota number? "a number" start step)
        (arithmetic-series count start step)))

    (define (arithmetic-series count start step)
      (do ((index (- count 1) (- index 1)) (items '() (cons (+ start (* index step)) items)))
          ((< index 1) (if (< index 0) items (cons start items)))))

    ;; The first cdr that is not a pair, or a pair if there is none.
    (define (end-of items)
      (let race ((slow items) (fast items))
        (cond ((not (pair? fast)) fast)
              ((not (pair? (cdr fast))) (cdr fast))
              ((eq? (cdr slow) (cddr fast)) fast)
              (else (race (cdr slow) (cddr fast))))))

    (define (circular-list? items) (pair? (end-of items)))

    (define (dotted-list? items)
      (let ((end (end-of items))) (not (or (pair? end) (null? end)))))

    (define (not-pair? value) (not (pair? value)))

    (define (null-list? items) (list-case 'null-list? items #f #t))

    (define (length+ items)
      (let ((end (end-of items))) (list-case 'length+ end #f (length items))))

    (define (list= same? . lists)
      (define (both? as bs)
        (list-case 'list= as
          (list-case 'list= bs (and (same? (car as) (car bs)) (both? (cdr as) (cdr bs))) #f)
          (list-case 'list= bs #f #t)))
      (expect-procedure 'list= same?)
      (or (null? lists)
          (let loop ((as (car lists)) (more (cdr lists)))
            (or (null? more)
                (and (or (eq? as (car more)) (both? as (car more)))
                     (loop (car more) (cdr more)))))))

    ;; Takes one cdr for each mark, and then the car.
    (define-syntax select
      (syntax-rules ()
        ((_ who items rest ()) (if (pair? rest) (car rest) (too-short who items)))
        ((_ who items rest (mark . marks))
         (if (pair? rest) (let ((next (cdr rest))) (select who items next marks)) (too-short who items)))))

    (define-syntax too-short
      (syntax-rules () ((_ who items) (%expected who "a longer list" items))))

    (define (first items) (select 'first items items ()))
    (define (second items) (select 'second items items (1)))
    (define (third items) (select 'third items items (1 2)))
    (define (fourth items) (select 'fourth items items (1 2 3)))
    (define (fifth items) (element 'fifth items 4))
    (define (sixth items) (element 'sixth items 5))
    (define (seventh items) (element 'seventh items 6))
    (define (eighth items) (element 'eighth items 7))
    (define (ninth items) (element 'ninth items 8))
    (define (tenth items) (element 'tenth items 9))

    (define (element who items index)
      (let loop ((rest items) (left index))
        (cond ((not (pair? rest)) (too-short who items))
              ((eq? left 0) (car rest))
              (else (loop (cdr rest) (- left 1))))))

    (define (car+cdr pair)
      (expect 'car+cdr pair? "a pair" pair)
      (values (car pair) (cdr pair)))

    (define (too-few who count items)
      (%fail who (string-append "expected a list of at least " (number->string count)
                                (if (eq? count 1) " element, found" " elements, found"))
             items))

    (define (prefix who items count)
      (expect-count who count)
      (let loop ((rest items) (left count))
        (cond ((eq? left 0) '())
              ((pair? rest) (cons (car rest) (loop (cdr rest) (- left 1))))
              (else (too-few who count items)))))

    (define (suffix who items count)
      (expect-count who count)
      (let loop ((rest items) (left count))
        (cond ((eq? left 0) rest)
              ((pair? rest) (loop (cdr rest) (- left 1)))
              (else (too-few who count items)))))

    (define (take items count) (prefix 'take items count))

    (define (drop items count) (suffix 'drop items count))

    (define (take-right items count)
      (do ((lag items (cdr lag)) (lead (suffix 'take-right items count) (cdr lead)))
          ((not (pair? lead)) lag)))

    (define (drop-right items count)
      (let loop ((lag items) (lead (suffix 'drop-right items count)))
        (if (pair? lead) (cons (car lag) (loop (cdr lag) (cdr lead))) '())))

    (define (cut! items count)
      (cond ((eq? count 0) '())
            (else (set-cdr! (list-tail items (- count 1)) '()) items)))

    (define (take! items count)
      (suffix 'take! items count)
      (cut! items count))

    (define (drop-right! items count)
      (do ((kept 0 (+ kept 1)) (lead (suffix 'drop-right! items count) (cdr lead)))
          ((not (pair? lead)) (cut! items kept))))

    (define (split-at items count)
      (values (prefix 'split-at items count) (suffix 'split-at items count)))

    (define (split-at! items count)
      (let ((rest (suffix 'split-at! items count)))
        (values (cut! items count) rest)))

    (define (final-pair who items)
      (expect who pair? "a non-empty list" items)
      (let loop ((items items))
        (let ((rest (cdr items))) (if (pair? rest) (loop rest) items))))

    (define (last-pair items) (final-pair 'last-pair items))

    (define (last items) (car (final-pair 'last items)))

    (define (join! who front back)
      (list-case who front (begin (set-cdr! (final-pair who front) back) front) back))

    (define-syntax join-all
      (syntax-rules ()
        ((_ who join lists)
         (begin (expect-list who lists)
                (let loop ((rest lists))
                  (cond ((null? rest) '())
                        ((null? (cdr rest)) (car rest))
                        (else (join who (car rest) (loop (cdr rest))))))))))

    (define append!
      (case-lambda
        ((front back) (join! 'append! front back))
        (lists (join-all 'append! join! lists))))

    (define (join who front back)
      (expect-list who front)
      (append front back))

    (define (concatenate lists) (join-all 'concatenate join lists))

    (define (concatenate! lists) (join-all 'concatenate! join! lists))

    (define (append-reverse items tail)
      (list-case 'append-reverse items (append-reverse (cdr items) (cons (car items) tail)) tail))

    (define (turn! who items tail)
      (list-case who items
        (let ((rest (cdr items))) (set-cdr! items tail) (turn! who rest items))
        tail))

    (define (append-reverse! items tail) (turn! 'append-reverse! items tail))

    (define (reverse! items) (turn! 'reverse! items '()))

    (define (zip items . more)
      (let loop ((lists (cons items more)))
        (if (all-pairs? 'zip lists) (cons (cars lists) (loop (cdrs lists))) '())))

    (define (column who rows index)
      (list-case who rows (cons (element who (car rows) index) (column who (cdr rows) index)) '()))

    (define-syntax columns
      (syntax-rules () ((_ who rows index ...) (values (column who rows index) ...))))

    (define (unzip1 rows) (column 'unzip1 rows 0))
    (define (unzip2 rows) (columns 'unzip2 rows 0 1))
    (define (unzip3 rows) (columns 'unzip3 rows 0 1 2))
    (define (unzip4 rows) (columns 'unzip4 rows 0 1 2 3))
    (define (unzip5 rows) (columns 'unzip5 rows 0 1 2 3 4))

    (define (alist-cons key value entries) (cons (cons key value) entries))

    (define (alist-copy entries)
      (list-case 'alist-copy entries
        (let ((entry (car entries)))
          (cons (if (pair? entry) (cons (car entry) (cdr entry)) entry) (alist-copy (cdr entries))))
        '()))))
