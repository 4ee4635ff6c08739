;;; Generators and accumulators.
(define-library (srfi 158)
  (import (thence syntax) (thence primitives) (thence core checks) (thence core control)
          (thence core coroutines)          (thence core list-folds) (thence core list-shapes) (thence core lists))
  (export generator circular-generator make-iota-generator make-range-generator make-coroutine-generator
          list->generator vector->generator reverse-vector->generator string->generator
          bytevector->generator make-for-each-generator make-unfold-generator gcons* gappend gflatten
          ggroup gmerge gmap gcombine gfilter gremove gstate-filter gtake gdrop gtake-while gdrop-while
          gdelete gdelete-neighbor-dups gindex gselect generator->list generator->reverse-list
          generator->vector generator->vector! generator->string generator-fold generator-map->list
          generator-for-each generator-find generator-count generator-any generator-every
          generator-unfold make-accumulator count-accumulator list-accumulator reverse-list-accumulator
          vector-accumulator reverse-vector-accumulator vector-accumulator! string-accumulator
          bytevector-accumulator bytevector-accumulator! sum-accumulator product-accumulator)
  (begin
    ;; Draws `item` from `source` and evaluates `if-item`, or else `if-end`, which defaults to the end.
    (define-syntax draw
      (syntax-rules ()
        ((_ (item source) if-item) (draw (item source) if-item (eof-object)))
        ((_ (item source) if-item if-end) (let ((item (source))) (if (eof-object? item) if-end if-item)))))

    (define-syntax pop!
      (syntax-rules () ((_ items) (let ((item (car items))) (set! items (cdr items)) item))))

    (define (check-all who procedures)
      (for-each (lambda (procedure) (expect-procedure who procedure)) procedures))

    (define (list->generator items)
      (list-case 'list->generator items #t #t)
      (lambda () (list-case 'list->generator items (pop! items) (eof-object))))

    (define (generator . items) (list->generator items))

    (define (circular-generator item . more) (list->generator (apply circular-list item more)))

    ;; The first number is the start itself, even if the step is infinite.
    (define (counting goes-on? start step)
      (let ((start (if (inexact? step) (inexact start) start)) (index 0))
        (lambda ()
          (let ((n (if (eq? index 0) start (+ start (* index step)))))
            (if (goes-on? index n) (begin (set! index (+ index 1)) n) (eof-object))))))

    (define make-iota-generator
      (optional make-iota-generator (count) ((start 0) (step 1))
        (expect 'make-iota-generator real? "a real number" count)
        (expect 'make-iota-generator number? "a number" start step)
        (counting (lambda (index n) (< index count)) start step)))

    (define make-range-generator
      (optional make-range-generator (start) ((end #f) (step 1))
        (expect 'make-range-generator real? "a real number" start step)
        (when end (expect 'make-range-generator real? "a real number" end))
        (counting (lambda (index n) (or (not end) (< n end))) start step)))

    ;; The routine runs in the dynamic state of the first call.
    (define (make-coroutine-generator routine)
      (let ((self (coroutine)) (home #f) (resume #t))
        (define (yield item)
          (suspend-coroutine self (lambda (rest) (set! resume rest) item)))
        (expect-procedure 'make-coroutine-generator routine)
        (lambda ()
          (cond ((not resume) (eof-object))
                ((eq? resume #t)
                 (set! home (%dynamic))
                 (start-coroutine self (lambda () (routine yield) (set! resume #f) (eof-object))))
                ((eq? home (%dynamic)) (resume #f))
                (else (resume-in home resume))))))

    (define (make-for-each-generator for-each collection)
      (expect-procedure 'make-for-each-generator for-each)
      (make-coroutine-generator (lambda (yield) (for-each yield collection))))

    (define-syntax bytevector-size
      (syntax-rules ()
        ((_ who value) (begin (expect who bytevector? "a bytevector" value) (bytevector-length value)))))

    (define-syntax indexer
      (syntax-rules ()
        ((_ name size ref)
         (ranged name (items) () (size items start end)
           (let ((index start))
             (lambda ()
               (if (< index end) (begin (set! index (+ index 1)) (ref items (- index 1))) (eof-object))))))))

    (define vector->generator (indexer vector->generator vector-size vector-ref))
    (define string->generator (indexer string->generator string-size string-ref))
    (define bytevector->generator (indexer bytevector->generator bytevector-size bytevector-u8-ref))

    (define reverse-vector->generator
      (ranged reverse-vector->generator (items) () (vector-size items start end)
        (let ((index end))
          (lambda ()
            (if (> index start) (begin (set! index (- index 1)) (vector-ref items index)) (eof-object))))))

    (define (make-unfold-generator stop? f successor seed)
      (expect-procedure 'make-unfold-generator stop? f successor)
      (let ((done? #f))
        (lambda ()
          (if (or done? (stop? seed))
              (begin (set! done? #t) (eof-object))
              (let ((item (f seed))) (set! seed (successor seed)) item)))))

    (define (gcons* first . more)
      (let ((items (cons first more)))
        (expect-procedure 'gcons* (last items))
        (lambda () (if (null? (cdr items)) ((car items)) (pop! items)))))

    (define (gappend . sources)
      (check-all 'gappend sources)
      (lambda ()
        (let loop ()
          (if (null? sources) (eof-object) (draw (item (car sources)) item (begin (pop! sources) (loop)))))))

    (define (gflatten source)
      (expect-procedure 'gflatten source)
      (let ((items '()))
        (lambda ()
          (let loop ()
            (list-case 'gflatten items (pop! items) (draw (next source) (begin (set! items next) (loop))))))))

    (define (ggroup source size . padding)
      (expect-procedure 'ggroup source)
      (unless (and (exact-integer? size) (positive? size))
        (%expected 'ggroup "an exact positive integer" size))
      (lambda ()
        (let ((group (generator->list source size)))
          (cond ((null? group) (eof-object))
                ((null? padding) group)
                (else (append group (make-list (- size (length group)) (car padding))))))))

    ;; An item that has been drawn and not yet passed on waits in a list.
    (define (merge-two less? left right)
      (let ((a #f) (b #f))
        (lambda ()
          (unless a (set! a (list (left))))
          (unless b (set! b (list (right))))
          (let ((x (car a)) (y (car b)))
            (cond ((and (eof-object? x) (eof-object? y)) x)
                  ((or (eof-object? x) (and (not (eof-object? y)) (less? y x))) (set! b #f) y)
                  (else (set! a #f) x))))))

    (define (gmerge less? source . more)
      (check-all 'gmerge (cons* less? source more))
      (let halve ((sources (cons source more)) (count (+ (length more) 1)))
        (let ((half (quotient count 2)))
          (if (eq? half 0)
              (car sources)
              (merge-two less? (halve sources half) (halve (list-tail sources half) (- count half)))))))

    ;; A generator of lists that have an item from each source.
    (define (zipped who sources)
      (check-all who sources)
      (lambda ()
        (let loop ((sources sources) (items '()))
          (if (null? sources)
              (reverse items)
              (draw (item (car sources)) (loop (cdr sources) (cons item items)))))))

    (define gmap
      (case-lambda
        ((f source)
         (expect-procedure 'gmap f source)
         (lambda () (draw (item source) (f item))))
        ((f source . more)
         (expect-procedure 'gmap f)
         (gmap (lambda (items) (apply f items)) (zipped 'gmap (cons source more))))))

    (define (gcombine f seed source . more)
      (expect-procedure 'gcombine f)
      (gmap (lambda (items)
              (let-values (((item next) (apply f (append items (list seed))))) (set! seed next) item))
            (zipped 'gcombine (cons source more))))

    (define (gfilter wanted? source)
      (expect-procedure 'gfilter wanted? source)
      (lambda () (let loop () (draw (item source) (if (wanted? item) item (loop))))))

    (define (gremove unwanted? source)
      (expect-procedure 'gremove unwanted? source)
      (gfilter (lambda (item) (not (unwanted? item))) source))

    (define (gstate-filter f seed source)
      (expect-procedure 'gstate-filter f source)
      (gfilter (lambda (item) (let-values (((wanted? next) (f item seed))) (set! seed next) wanted?)) source))

    (define gtake
      (optional gtake (source count) ((padding (eof-object)))
        (expect-procedure 'gtake source)
        (expect-count 'gtake count)
        (lambda ()
          (if (eq? count 0)
              (eof-object)
              (begin (set! count (- count 1)) (draw (item source) item padding))))))

    (define (gdrop source count)
      (expect-procedure 'gdrop source)
      (expect-count 'gdrop count)
      (gfilter (lambda (item) (or (eq? count 0) (begin (set! count (- count 1)) #f))) source))

    (define (gtake-while wanted? source)
      (expect-procedure 'gtake-while wanted? source)
      (lambda ()
        (draw (item source) (if (wanted? item) item (begin (set! source eof-object) (eof-object))))))

    (define (gdrop-while unwanted? source)
      (expect-procedure 'gdrop-while unwanted? source)
      (let ((started? #f))
        (gfilter (lambda (item) (unless started? (set! started? (not (unwanted? item)))) started?) source)))

    (define gdelete
      (optional gdelete (unwanted source) ((same? equal?))
        (expect-procedure 'gdelete source same?)
        (gremove (lambda (item) (same? unwanted item)) source)))

    (define gdelete-neighbor-dups
      (optional gdelete-neighbor-dups (source) ((same? equal?))
        (expect-procedure 'gdelete-neighbor-dups source same?)
        (let ((previous (eof-object)))
          (gfilter (lambda (item)
                     (and (or (eof-object? previous) (not (same? previous item)))
                          (begin (set! previous item) #t)))
                   source))))

    (define (gindex source indices)
      (expect-procedure 'gindex source indices)
      (let ((drawn 0))
        (lambda ()
          (draw (index indices)
            (let loop ()
              (unless (and (exact-integer? index) (>= index drawn))
                (%expected 'gindex "increasing indices" index))
              (draw (item source) (begin (set! drawn (+ drawn 1)) (if (> drawn index) item (loop)))))))))

    (define (gselect source truths)
      (expect-procedure 'gselect source truths)
      (lambda () (let loop () (draw (item source) (draw (wanted? truths) (if wanted? item (loop)))))))

    ;; At most `count` items, or all if it is #f, with the last first.
    (define (drain who source count)
      (expect-procedure who source)
      (when count (expect-count who count))
      (let loop ((items '()) (left count))
        (if (eq? left 0) items (draw (item source) (loop (cons item items) (and left (- left 1))) items))))

    (define generator->reverse-list
      (optional generator->reverse-list (source) ((count #f)) (drain 'generator->reverse-list source count)))

    (define generator->list
      (optional generator->list (source) ((count #f)) (reverse (drain 'generator->list source count))))

    (define generator->vector
      (optional generator->vector (source) ((count #f))
        (list->vector (reverse (drain 'generator->vector source count)))))

    (define generator->string
      (optional generator->string (source) ((count #f))
        (let ((chars (reverse (drain 'generator->string source count))))
          (for-each (lambda (char) (expect 'generator->string char? "a character" char)) chars)
          (list->string chars))))

    (define (generator->vector! target at source)
      (%check-room 'generator->vector! at 0 (vector-size 'generator->vector! target))
      (let ((items (list->vector (reverse (drain 'generator->vector! source (- (vector-length target) at))))))
        (vector-copy! target at items)
        (vector-length items)))

    (define-syntax fold-items
      (syntax-rules ()
        ((_ (item source) (result seed) step)
         (let loop ((result seed)) (draw (item source) (loop step) result)))))

    (define generator-fold
      (case-lambda
        ((f seed source)
         (expect-procedure 'generator-fold f source)
         (fold-items (item source) (result seed) (f item result)))
        ((f seed source . more)
         (expect-procedure 'generator-fold f)
         (let ((rows (zipped 'generator-fold (cons source more))))
           (fold-items (items rows) (result seed) (apply f (append items (list result))))))))

    (define generator-for-each
      (case-lambda
        ((f source)
         (expect-procedure 'generator-for-each f source)
         (let loop () (draw (item source) (begin (f item) (loop)) (if #f #f))))
        ((f source . more)
         (expect-procedure 'generator-for-each f)
         (generator-for-each (lambda (items) (apply f items))
                             (zipped 'generator-for-each (cons source more))))))

    (define (generator-map->list f source . more)
      (expect-procedure 'generator-map->list f)
      (let ((rows (zipped 'generator-map->list (cons source more))))
        (reverse (fold-items (items rows) (results '()) (cons (apply f items) results)))))

    (define (generator-find wanted? source)
      (expect-procedure 'generator-find wanted? source)
      (let loop () (draw (item source) (if (wanted? item) item (loop)) #f)))

    (define (generator-count wanted? source)
      (expect-procedure 'generator-count wanted? source)
      (fold-items (item source) (total 0) (if (wanted? item) (+ total 1) total)))

    (define (generator-any f source)
      (expect-procedure 'generator-any f source)
      (let loop () (draw (item source) (or (f item) (loop)) #f)))

    (define (generator-every f source)
      (expect-procedure 'generator-every f source)
      (let loop ((result #t)) (and result (draw (item source) (loop (f item)) result))))

    (define (generator-unfold source unfold . arguments)
      (expect-procedure 'generator-unfold source unfold)
      (apply unfold eof-object? (lambda (item) item) (lambda (item) (source)) (source) arguments))

    (define (make-accumulator f state finish)
      (expect-procedure 'make-accumulator f finish)
      (lambda (item) (if (eof-object? item) (finish state) (set! state (f item state)))))

    (define (itself value) value)

    (define (count-accumulator) (make-accumulator (lambda (item total) (+ total 1)) 0 itself))
    (define (sum-accumulator) (make-accumulator + 0 itself))
    (define (product-accumulator) (make-accumulator * 1 itself))
    (define (list-accumulator) (make-accumulator cons '() reverse))
    (define (reverse-list-accumulator) (make-accumulator cons '() itself))
    (define (reverse-vector-accumulator) (make-accumulator cons '() list->vector))
    (define (vector-accumulator) (make-accumulator cons '() (lambda (items) (list->vector (reverse items)))))
    (define (string-accumulator) (make-accumulator cons '() (lambda (chars) (list->string (reverse chars)))))
    (define (bytevector-accumulator)
      (make-accumulator cons '() (lambda (bytes) (apply bytevector (reverse bytes)))))

    (define (filler who put! target size at)
      (%check-room who at 0 size)
      (make-accumulator (lambda (item index)
                          (%check-room who index 1 size)
                          (put! target index item)
                          (+ index 1))
                        at
                        (lambda (index) target)))

    (define (vector-accumulator! target at)
      (filler 'vector-accumulator! vector-set! target (vector-size 'vector-accumulator! target) at))

    (define (bytevector-accumulator! target at)
      (filler 'bytevector-accumulator! bytevector-u8-set! target
              (bytevector-size 'bytevector-accumulator! target) at))))
