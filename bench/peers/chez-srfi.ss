;; The common procedures of SRFIs 69, 132 and 151, on those of Chez Scheme; SRFIs 8 and 26; the
;; coroutines of SRFI 158; and the names of a script.

(library (layer srfi-69)
  (export
    alist->hash-table hash hash-by-identity hash-table->alist hash-table-fold hash-table-merge!
    hash-table-ref hash-table-update! hash-table-walk
    (rename
      (hashtable? hash-table?) (hashtable-contains? hash-table-exists?)
      (hashtable-delete! hash-table-delete!) (hashtable-ref hash-table-ref/default)
      (hashtable-set! hash-table-set!) (hashtable-size hash-table-size)
      (hashtable-update! hash-table-update!/default)
      (hashtable-equivalence-function hash-table-equivalence-function)
      (table-copy hash-table-copy) (table-keys hash-table-keys) (table-values hash-table-values)
      (make-table make-hash-table) (text-hash string-hash) (text-ci-hash string-ci-hash)))
  (import (except (chezscheme) hash-table?))

  (define (bounded hash) (case-lambda [(x) (hash x)] [(x bound) (modulo (hash x) bound)]))
  (define hash (bounded equal-hash))
  (define text-hash (bounded string-hash))
  (define text-ci-hash (bounded string-ci-hash))
  (define hash-by-identity
    (let ([numbers (make-weak-eq-hashtable)] [count 0])
      (bounded (lambda (x) (set! count (+ count 1)) (cdr (hashtable-cell numbers x count))))))

  (define make-table
    (case-lambda
      [() (make-table equal?)]
      [(same?)
       (make-table same? (cond [(eq? same? string=?) string-hash]
                               [(eq? same? string-ci=?) string-ci-hash]
                               [else equal-hash]))]
      [(same? hash . options)
       (cond [(eq? same? eq?) (make-eq-hashtable)]
             [(eq? same? eqv?) (make-eqv-hashtable)]
             [(logbit? 1 (procedure-arity-mask hash)) (make-hashtable hash same?)]
             [else (make-hashtable (lambda (x) (hash x (most-positive-fixnum))) same?)])]))

  (define absent (list 'absent))
  (define (no-such-key) (error 'hash-table-ref "no such key"))
  (define hash-table-ref
    (case-lambda
      [(table key) (hash-table-ref table key no-such-key)]
      [(table key fail) (let ([x (hashtable-ref table key absent)]) (if (eq? x absent) (fail) x))]))
  (define hash-table-update!
    (case-lambda
      [(table key f) (hash-table-update! table key f no-such-key)]
      [(table key f fail)
       (hashtable-update! table key (lambda (x) (f (if (eq? x absent) (fail) x))) absent)]))

  (define (hash-table-fold table f seed)
    (let-values ([(ks vs) (hashtable-entries table)])
      (do ([i 0 (fx+ i 1)] [seed seed (f (vector-ref ks i) (vector-ref vs i) seed)])
          [(fx= i (vector-length ks)) seed])))
  (define (hash-table-walk table f)
    (let-values ([(ks vs) (hashtable-entries table)]) (vector-for-each f ks vs)))
  (define (hash-table->alist table) (hash-table-fold table (lambda (k v l) (cons (cons k v) l)) '()))
  (define (table-keys table) (hash-table-fold table (lambda (k v l) (cons k l)) '()))
  (define (table-values table) (hash-table-fold table (lambda (k v l) (cons v l)) '()))
  (define (table-copy table) (hashtable-copy table #t))
  (define (hash-table-merge! to from) (hash-table-walk from (lambda (k v) (hashtable-cell to k v))) to)
  (define (alist->hash-table alist . options)
    (let ([table (apply make-table options)])
      (for-each (lambda (entry) (hashtable-cell table (car entry) (cdr entry))) alist)
      table)))

(library (layer srfi-132)
  (export
    list-sort vector-sort vector-sort!
    (rename (list-sort list-stable-sort) (sort! list-sort!) (merge list-merge)
            (vector-sort vector-stable-sort) (vector-sort! vector-stable-sort!)))
  (import (chezscheme)))

(library (layer srfi-151)
  (export bitwise-and bitwise-ior bitwise-xor bitwise-not bitwise-if integer-length bit-count
          (rename (ash arithmetic-shift) (logbit? bit-set?) (bitwise-bit-field bit-field)
                  (bitwise-first-bit-set first-set-bit)))
  (import (chezscheme))
  (define (bit-count n) (bitwise-bit-count (if (negative? n) (bitwise-not n) n))))

(library (layer srfi-158)
  (export make-coroutine-generator make-for-each-generator generator-fold generator-for-each)
  (import (chezscheme))
  (define (make-coroutine-generator routine)
    (define return #f)
    (define next #f)
    (define (yield item) (call/cc (lambda (rest) (set! next rest) (return item))))
    (define (begin-routine ignored)
      (routine yield)
      (set! next (lambda (ignored) (eof-object)))
      (return (eof-object)))
    (lambda () (call/cc (lambda (caller) (set! return caller) ((or next begin-routine) #f)))))
  (define (make-for-each-generator for-each collection)
    (make-coroutine-generator (lambda (yield) (for-each yield collection))))
  (define (generator-fold f seed generator)
    (let ([item (generator)]) (if (eof-object? item) seed (generator-fold f (f item seed) generator))))
  (define (generator-for-each f generator)
    (generator-fold (lambda (item ignored) (f item)) #f generator)))

(library (layer srfi-8)
  (export receive)
  (import (chezscheme))
  (define-syntax receive (syntax-rules () [(_ names e body ...) (let-values ([names e]) body ...)])))

(library (layer srfi-26)
  (export cut cute)
  (import (chezscheme))
  (define-syntax cut (syntax-rules () [(_ part ...) (specialize #f part ...)]))
  (define-syntax cute (syntax-rules () [(_ part ...) (specialize #t part ...)]))
  (define-syntax (specialize form)
    (syntax-case form ()
      [(_ early? part ...)
       (let gather ([parts (reverse #'(part ...))] [formals '()] [call '()] [early '()] [head '()])
         (with-syntax ([(x) (generate-temporaries '(x))])
           (define (next formals operand early head) (gather (cdr parts) formals (cons operand call) early head))
           (cond [(null? parts) #`(let #,early (lambda #,formals (#,@head #,@call)))]
                 [(eq? (syntax->datum (car parts)) '<...>) (next #'x #'x early #'(apply))]
                 [(eq? (syntax->datum (car parts)) '<>) (next (cons #'x formals) #'x early head)]
                 [(datum early?) (next formals #'x (cons #`(x #,(car parts)) early) head)]
                 [else (next formals (car parts) early head)])))])))

(library (layer script)
  (export
    add1 assert format printf random sub1 time void (rename (pretty-print pp) (script:sort sort))
    true false nil runtime
    cons-stream the-empty-stream stream-nil stream-pair? stream-null? empty-stream? stream-car stream-cdr
    stream-first stream-rest stream-tail stream-ref list->stream stream stream-head stream->list
    stream-enumerate-interval stream-map stream-for-each stream-filter stream-append)
  (import (layer base) (layer system) (layer srfi-132)
          (only (chezscheme) add1 assert format pretty-print printf random sub1 time void))
  (include "script.scm"))
