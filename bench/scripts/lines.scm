;; Counts a pattern's matches in 100 MB of lines.
(import (scheme base) (scheme regex) (thence script))
(define address (rx (+ (/ "az")) "@" (+ (/ "az")) "." (or "org" "net")))
(do ((line (read-line) (read-line))
     (count 0 (regexp-fold address (lambda (i match line count) (+ count 1)) count line)))
    ((eof-object? line) (printf "~d~%" count)))
