;;; R6RS, and the names of Chez Scheme that portable code uses most. A later import replaces an earlier one.
(define-library (chezscheme)
  (reexport (rnrs) (rnrs eval) (rnrs mutable-pairs) (rnrs mutable-strings) (rnrs r5rs)
            (thence core chez-syntax) (thence core chez annotations) (thence core chez control) (thence core chez data)
            (thence core chez numbers) (thence core chez settings) (thence core chez structures)
            (thence core chez system) (only (thence core records) record-constructor-descriptor?)
            (only (thence script) add1 sub1 void random time)
            (rename (only (thence script) add1 sub1) (add1 1+) (sub1 1-))
            (rename (only (thence script) sub1) (sub1 -1+))))
