(import (rnrs) (srfi :64))
(define-syntax refused (syntax-rules () ((_ e) (test-assert (guard (c (#t (assertion-violation? c))) e #f)))))
(test-begin "records")

(define-record-type shape (fields (mutable name)))
(define-record-type box (parent shape) (fields width (mutable height)))
(define-record-type (cube new-cube is-cube?) (parent box) (sealed #t) (fields (immutable depth depth-of))
  (protocol (lambda (make-box) (lambda (side) ((make-box 'cube side side) side)))))
(define-record-type ball (parent shape) (opaque #t) (nongenerative ball-1) (fields radius))
(define all (list (make-shape 'dot) (make-box 'box 1 2) (new-cube 3) (make-ball 'ball 4) 5 "six" '#(7) 1e300))

(test-equal '(#t #t #t #t #f #f #f #f) (map shape? all))
(test-equal '(#f #t #t #f #f #f #f #f) (map box? all))
(test-equal '(#f #f #t #f #f #f #f #f) (map is-cube? all))
(test-equal '(dot box cube ball) (map shape-name (filter shape? all)))
(test-equal '(2 9) (begin (box-height-set! (caddr all) 9) (map box-height (filter box? all))))
(for-each (lambda (other) (refused (box-width other)) (refused (box-height-set! other 0))) (remp box? all))

;; A protocol's expression is evaluated once.
(define-record-type ticket (fields number holder)
  (protocol (let ((issued 0)) (lambda (new) (lambda (holder) (set! issued (+ issued 1)) (new issued holder))))))
(define-record-type pass (parent ticket) (fields zone) (protocol (lambda (up) (lambda (zone) ((up 'anyone) zone)))))
(test-equal '(1 2 3) (let* ((a (make-ticket 'a)) (b (make-pass 1)) (c (make-pass 2))) (map ticket-number (list a b c))))

;; Each run of a definition makes a new type, unless it is nongenerative.
(define (local) (define-record-type t (parent box) (fields z)) (list (make-t 't 1 2 3) t? t-z))
(test-equal '(#t #f 3 2) (let ((a (local)) (b (local)))
                           (list ((cadr a) (car a)) ((cadr a) (car b)) ((caddr b) (car b)) (box-height (car a)))))
(define (fixed) (define-record-type t (nongenerative)) (record-type-descriptor t))
(test-eq (fixed) (fixed))

;; The two layers extend each other, to any depth.
(define (extension parent) (make-record-type-descriptor 'link parent #f #f #f '#((mutable x))))
(define (plain type) (record-constructor (make-record-constructor-descriptor type #f #f)))
(define chain (do ((n 0 (+ n 1)) (types (list (record-type-descriptor shape)) (cons (extension (car types)) types)))
                  ((= n 11) (reverse types))))
(define links (map (lambda (type n) (apply (plain type) (vector->list (make-vector n n)))) chain '(1 2 3 4 5 6 7 8 9 10 11 12)))
(test-equal '(12 11 10 9 8 7 6 5 4 3 2 1) (map (lambda (type) (length (filter (record-predicate type) links))) chain))
(test-equal '(10 11 12) (map (record-accessor (list-ref chain 9) 0) (list-tail links 9)))
(test-equal 12 (shape-name (list-ref links 11)))
(refused ((record-accessor (list-ref chain 9) 0) (list-ref links 8)))
(define-record-type last (parent-rtd (cadr chain) #f) (fields y))
(test-equal '(a b c) (let ((r (make-last 'a 'b 'c))) (list (shape-name r) ((record-accessor (cadr chain) 0) r) (last-y r))))

;; A type with no child in the text may be given one through a record of it.
(define-record-type leaf (fields a))
(test-equal 1 (leaf-a ((plain (extension (record-rtd (make-leaf 0)))) 1 2)))

;; More types than the runtime remembers the ancestors of.
(define many (do ((n 0 (+ n 1)) (made '() (cons ((plain (extension (car chain))) n n) made))) ((= n 1100) made)))
(test-equal (* 2 (div (* 1099 1100) 2)) (fold-left + 0 (map shape-name (append many many))))

(let ((type (record-rtd (caddr all))))
  (test-equal '(cube #(depth) #t #f #t #f) (list (record-type-name type) (record-type-field-names type) (record-type-sealed? type)
                                                (record-type-opaque? type) (record-type-generative? type) (record-field-mutable? type 0)))
  (test-eq (record-type-descriptor box) (record-type-parent type))
  (refused (extension type))
  (refused (record-mutator type 0)))
(test-equal '(#t #t #t #f #f #f #f #f) (map record? all))
(test-eq 'ball-1 (record-type-uid (record-type-descriptor ball)))
(refused (record-rtd (make-ball 1 2)))
(test-end)
