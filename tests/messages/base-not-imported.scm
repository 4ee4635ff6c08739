(import (srfi 13))
(define (pad text) (string-pad text 3))
