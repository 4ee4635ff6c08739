;; Nested immutable records, updated through composed lenses.
;; small: 100
(import (scheme base) (scheme read) (scheme write))

(define size (let ((given (read))) (if (eof-object? given) 30000000 given)))

(define-record-type <lens> (lens get put) lens? (get getter) (put putter))
(define (view l s) ((getter l) s))
(define (put l v s) ((putter l) v s))
(define (over l f s) (put l (f (view l s)) s))
(define (then outer inner)
  (lens (lambda (s) (view inner (view outer s))) (lambda (v s) (over outer (lambda (part) (put inner v part)) s))))

(define-record-type <point> (point x y) point? (x point-x) (y point-y))
(define-record-type <player> (player at score) player? (at player-at) (score player-score))
(define x (lens point-x (lambda (v p) (point v (point-y p)))))
(define y (lens point-y (lambda (v p) (point (point-x p) v))))
(define at (lens player-at (lambda (v p) (player v (player-score p)))))
(define score (lens player-score (lambda (v p) (player (player-at p) v))))
(define at-x (then at x))
(define at-y (then at y))

(define (move i p)
  (let* ((p (over at-x (lambda (x) (remainder (+ x i) 1001)) p))
         (p (over at-y (lambda (y) (remainder (+ y (view at-x p)) 997)) p)))
    (if (> (view at-x p) (view at-y p)) (over score (lambda (s) (+ s 1)) p) p)))
(write (do ((i 0 (+ i 1)) (p (player (point 0 0) 0) (move i p))) ((= i size) (view score p))))
(newline)
