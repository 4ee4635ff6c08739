;;; The operations of SRFI 151, under their R6RS names and in that order of arguments.
(define-library (rnrs arithmetic bitwise)
  (import (thence syntax) (thence primitives) (thence core checks) (srfi 151))
  (export bitwise-and (rename arithmetic-shift bitwise-arithmetic-shift) bitwise-arithmetic-shift-left
          bitwise-arithmetic-shift-right bitwise-bit-count bitwise-bit-field bitwise-bit-set? bitwise-copy-bit
          bitwise-copy-bit-field bitwise-first-bit-set bitwise-if bitwise-ior bitwise-length bitwise-not
          bitwise-reverse-bit-field bitwise-rotate-bit-field bitwise-xor)
  (begin
    (define-syntax on-integers
      (syntax-rules ()
        ((_ who (parameter ...) (index ...) result)
         (lambda (parameter ...)
           (expect who exact-integer? "an exact integer" parameter ...)
           (expect-count who index ...)
           result))))

    (define bitwise-bit-count
      (on-integers 'bitwise-bit-count (n) () (if (negative? n) (bitwise-not (bit-count n)) (bit-count n))))

    (define bitwise-length (on-integers 'bitwise-length (n) () (integer-length n)))
    (define bitwise-first-bit-set (on-integers 'bitwise-first-bit-set (n) () (first-set-bit n)))
    (define bitwise-bit-set? (on-integers 'bitwise-bit-set? (n index) (index) (bit-set? index n)))

    (define bitwise-copy-bit
      (on-integers 'bitwise-copy-bit (n index bit) (index)
        (if (<= 0 bit 1) (copy-bit index n (= bit 1)) (%expected 'bitwise-copy-bit "0 or 1" bit))))

    (define bitwise-bit-field (on-integers 'bitwise-bit-field (n start end) (start end) (bit-field n start end)))

    (define bitwise-copy-bit-field
      (on-integers 'bitwise-copy-bit-field (to start end from) (start end) (bit-field-replace to from start end)))

    (define bitwise-arithmetic-shift-left
      (on-integers 'bitwise-arithmetic-shift-left (n count) (count) (arithmetic-shift n count)))

    (define bitwise-arithmetic-shift-right
      (on-integers 'bitwise-arithmetic-shift-right (n count) (count) (arithmetic-shift n (- count))))

    (define bitwise-rotate-bit-field
      (on-integers 'bitwise-rotate-bit-field (n start end count) (start end count)
        (bit-field-rotate n count start end)))

    (define bitwise-reverse-bit-field
      (on-integers 'bitwise-reverse-bit-field (n start end) (start end) (bit-field-reverse n start end)))))
