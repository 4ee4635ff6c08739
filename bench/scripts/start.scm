;; Does next to nothing with a regular expression, JSON and `match`, against Python that only imports them.
(import (scheme base) (scheme regex) (srfi 180) (thence match))
(match (json-read (open-input-string "{\"version\": \"v1.22\"}"))
  ((('version . text)) (regexp-match-submatch (regexp-search '(: ($ (+ num)) "." ($ (+ num))) text) 2)))
