;; Pi by throwing darts, with a 64-bit congruential generator whose state is a global.
;; small: 100
(import (scheme base) (scheme read) (scheme write))

(define n (let ((size (read))) (if (eof-object? size) 40000000 size)))

(define state n)
(define (random-real)
  (set! state (modulo (+ (* state 6364136223846793005) 1442695040888963407) 18446744073709551616))
  (/ (quotient state 2048) 9007199254740992.))

(write (let throw ((left n) (hits 0))
         (if (zero? left)
             hits
             (let* ((x (random-real)) (y (random-real)))
               (throw (- left 1) (+ hits (exact (floor (+ (* x x) (* y y))))))))))
(newline)
