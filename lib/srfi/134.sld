;;; Immutable deques: two lazy lists, of which neither is over three times as long as the other.
;;;
;;; Rebalancing is lazy and remembered, so the ends take constant time, amortized, even if one deque is used
;;; many times. After Okasaki, "Purely Functional Data Structures". A lazy list is a list in which a cdr may be a thunk.
(define-library (srfi 134)
  (import (thence syntax) (thence primitives) (thence core checks) (thence core control) (srfi 1))
  (export ideque ideque-tabulate ideque-unfold ideque-unfold-right ideque? ideque-empty? ideque= ideque-any
          ideque-every ideque-front ideque-add-front ideque-remove-front ideque-back ideque-add-back
          ideque-remove-back ideque-ref ideque-take ideque-take-right ideque-drop ideque-drop-right
          ideque-split-at ideque-length ideque-append ideque-reverse ideque-count ideque-zip ideque-map
          ideque-filter-map ideque-for-each ideque-for-each-right ideque-fold ideque-fold-right
          ideque-append-map ideque-filter ideque-remove ideque-partition ideque-find ideque-find-right
          ideque-take-while ideque-take-while-right ideque-drop-while ideque-drop-while-right ideque-span
          ideque-break list->ideque ideque->list generator->ideque ideque->generator)
  (begin
    (define-record-type <ideque> (ideque-of %front-size %front %back-size %back) ideque?
      (%front-size front-size)
      (%front front)
      (%back-size back-size)
      (%back back))

    (define (checked who deque) (expect who ideque? "a deque" deque) deque)

    (define (next cell)
      (when (procedure? (cdr cell)) (set-cdr! cell ((cdr cell))))
      (cdr cell))

    (define (skipped cells count) (if (eq? count 0) cells (skipped (next cells) (- count 1))))

    (define (reversed-onto cells rest) (if (null? cells) rest (reversed-onto (next cells) (cons (car cells) rest))))

    (define (first-of cells count)
      (if (eq? count 0) '() (cons (car cells) (lambda () (first-of (next cells) (- count 1))))))

    ;; The cells of `short`, then in reverse those of `long` after the first so many.
    (define (topped-up short long count)
      (if (null? short)
          (reversed-onto (skipped long count) '())
          (cons (car short) (lambda () (topped-up (next short) long count)))))

    (define (balanced m front n back)
      (let* ((size (+ m n)) (half (quotient size 2)))
        (cond ((> m (+ (* 3 n) 1)) (ideque-of half (first-of front half) (- size half) (topped-up back front half)))
              ((> n (+ (* 3 m) 1)) (ideque-of (- size half) (topped-up front back half) half (first-of back half)))
              (else (ideque-of m front n back)))))

    (define (size who deque) (+ (front-size (checked who deque)) (back-size deque)))

    (define (flipped who deque)
      (ideque-of (back-size (checked who deque)) (back deque) (front-size deque) (front deque)))

    (define (items who deque)
      (append-reverse! (reversed-onto (front (checked who deque)) '()) (reversed-onto (back deque) '())))

    (define (of-list items)
      (let*-values (((size) (length items)) ((half) (quotient size 2)) ((front back) (split-at items half)))
        (ideque-of half front (- size half) (reverse back))))

    (define (ideque . items) (of-list items))
    (define (list->ideque items) (expect-list 'list->ideque items) (of-list items))
    (define (ideque->list deque) (items 'ideque->list deque))
    (define (ideque-length deque) (size 'ideque-length deque))
    (define (ideque-empty? deque) (eq? (size 'ideque-empty? deque) 0))
    (define (ideque-reverse deque) (flipped 'ideque-reverse deque))

    (define (ideque-tabulate count f)
      (expect-count 'ideque-tabulate count)
      (expect-procedure 'ideque-tabulate f)
      (of-list (map f (iota count))))

    (define (ideque-unfold stop? f successor seed)
      (expect-procedure 'ideque-unfold stop? f successor)
      (of-list (unfold stop? f successor seed)))

    (define (ideque-unfold-right stop? f successor seed)
      (expect-procedure 'ideque-unfold-right stop? f successor)
      (of-list (unfold-right stop? f successor seed)))

    (define (generator->ideque generate)
      (expect-procedure 'generator->ideque generate)
      (of-list (unfold eof-object? values (lambda (item) (generate)) (generate))))

    (define (ideque->generator deque)
      (let ((left (checked 'ideque->generator deque)))
        (lambda ()
          (if (ideque-empty? left)
              (eof-object)
              (let ((item (ideque-front left))) (set! left (ideque-remove-front left)) item)))))

    (define (not-empty who deque)
      (when (eq? (size who deque) 0) (%expected who "a deque that is not empty" deque))
      deque)

    ;; If one list is empty, the other has one item at most.
    (define (head near far) (car (if (null? near) far near)))

    (define (ideque-front deque) (head (front (not-empty 'ideque-front deque)) (back deque)))
    (define (ideque-back deque) (head (back (not-empty 'ideque-back deque)) (front deque)))

    (define (ideque-add-front deque item)
      (let ((deque (checked 'ideque-add-front deque)))
        (balanced (+ (front-size deque) 1) (cons item (front deque)) (back-size deque) (back deque))))

    (define (ideque-add-back deque item)
      (let ((deque (checked 'ideque-add-back deque)))
        (balanced (front-size deque) (front deque) (+ (back-size deque) 1) (cons item (back deque)))))

    (define (ideque-remove-front deque)
      (if (null? (front (not-empty 'ideque-remove-front deque)))
          (ideque-of 0 '() 0 '())
          (balanced (- (front-size deque) 1) (next (front deque)) (back-size deque) (back deque))))

    (define (ideque-remove-back deque)
      (if (null? (back (not-empty 'ideque-remove-back deque)))
          (ideque-of 0 '() 0 '())
          (balanced (front-size deque) (front deque) (- (back-size deque) 1) (next (back deque)))))

    (define (ideque-ref deque index)
      (%check-room 'ideque-ref index 1 (size 'ideque-ref deque))
      (car (if (< index (front-size deque))
               (skipped (front deque) index)
               (skipped (back deque) (- (ideque-length deque) index 1)))))

    (define (taken who deque count)
      (%check-room who count 0 (size who deque))
      (do ((count count (- count 1))
           (deque deque (ideque-remove-front deque))
           (all '() (cons (ideque-front deque) all)))
          ((= count 0) (of-list (reverse! all)))))

    (define (dropped who deque count)
      (%check-room who count 0 (size who deque))
      (do ((count count (- count 1)) (deque deque (ideque-remove-front deque))) ((= count 0) deque)))

    (define-syntax from-the-back
      (syntax-rules () ((_ who (operation deque operand)) (flipped who (operation who (flipped who deque) operand)))))

    (define (ideque-take deque count) (taken 'ideque-take deque count))
    (define (ideque-drop deque count) (dropped 'ideque-drop deque count))
    (define (ideque-take-right deque count) (from-the-back 'ideque-take-right (taken deque count)))
    (define (ideque-drop-right deque count) (from-the-back 'ideque-drop-right (dropped deque count)))
    (define (ideque-split-at deque count) (values (taken 'ideque-split-at deque count) (ideque-drop deque count)))

    ;; The longest run from the front whose items all pass the test, and the rest.
    (define (parted who deque test)
      (expect-procedure who test)
      (let loop ((deque (checked who deque)) (run '()))
        (if (and (not (ideque-empty? deque)) (test (ideque-front deque)))
            (loop (ideque-remove-front deque) (cons (ideque-front deque) run))
            (values (of-list (reverse run)) deque))))

    (define (run who deque test) (let-values (((run rest) (parted who deque test))) run))
    (define (after-run who deque test) (let-values (((run rest) (parted who deque test))) rest))
    (define (negated who test) (expect-procedure who test) (lambda (item) (not (test item))))

    (define (ideque-span test deque) (parted 'ideque-span deque test))
    (define (ideque-break test deque) (parted 'ideque-break deque (negated 'ideque-break test)))
    (define (ideque-take-while test deque) (run 'ideque-take-while deque test))
    (define (ideque-drop-while test deque) (after-run 'ideque-drop-while deque test))
    (define (ideque-take-while-right test deque) (from-the-back 'ideque-take-while-right (run deque test)))
    (define (ideque-drop-while-right test deque) (from-the-back 'ideque-drop-while-right (after-run deque test)))

    (define (found who test deque failure)
      (expect-procedure who failure)
      (let ((rest (after-run who deque (negated who test)))) (if (ideque-empty? rest) (failure) (ideque-front rest))))

    (define (nothing) #f)

    (define ideque-find (optional ideque-find (test deque) ((failure nothing)) (found 'ideque-find test deque failure)))

    (define ideque-find-right
      (optional ideque-find-right (test deque) ((failure nothing))
        (found 'ideque-find-right test (flipped 'ideque-find-right deque) failure)))

    (define (all-items who deques) (map (lambda (deque) (items who deque)) deques))

    (define (ideque= same? . deques)
      (expect-procedure 'ideque= same?)
      (apply list= same? (all-items 'ideque= deques)))

    (define (ideque-append . deques) (of-list (concatenate (all-items 'ideque-append deques))))
    (define (ideque-zip deque . deques) (of-list (apply zip (all-items 'ideque-zip (cons deque deques)))))

    ;; What a procedure on lists does, on the items of a deque.
    (define-syntax as-on-lists
      (syntax-rules ()
        ((_ name (finish (operation seed ...)))
         (lambda (f seed ... deque)
           (expect-procedure 'name f)
           (finish (operation f seed ... (items 'name deque)))))))

    (define (for-each-right f items) (for-each f (reverse items)))

    (define ideque-any (as-on-lists ideque-any (begin (any))))
    (define ideque-every (as-on-lists ideque-every (begin (every))))
    (define ideque-count (as-on-lists ideque-count (begin (count))))
    (define ideque-for-each (as-on-lists ideque-for-each (begin (for-each))))
    (define ideque-for-each-right (as-on-lists ideque-for-each-right (begin (for-each-right))))
    (define ideque-fold (as-on-lists ideque-fold (begin (fold seed))))
    (define ideque-fold-right (as-on-lists ideque-fold-right (begin (fold-right seed))))
    (define ideque-map (as-on-lists ideque-map (of-list (map))))
    (define ideque-filter-map (as-on-lists ideque-filter-map (of-list (filter-map))))
    (define ideque-append-map (as-on-lists ideque-append-map (of-list (append-map))))
    (define ideque-filter (as-on-lists ideque-filter (of-list (filter))))
    (define ideque-remove (as-on-lists ideque-remove (of-list (remove))))

    (define (ideque-partition test deque)
      (expect-procedure 'ideque-partition test)
      (let-values (((in out) (partition test (items 'ideque-partition deque)))) (values (of-list in) (of-list out))))))
