;;; The names of other Schemes that a script sees, where R7RS and `(thence script)` have no such name.
(define-library (thence core familiar)
  (reexport (except (chezscheme) fields mutable immutable parent parent-rtd protocol sealed opaque nongenerative)
            (thence core mit)))
