;;; Chez Scheme's further ports, files, clocks and settings.
(define-library (thence core chez system)
  (import (thence syntax) (thence primitives) (thence core checks) (thence core control) (thence core lists)
          (thence core pretty) (only (thence core ports) call-with-port %reclaim-descriptors)
          (only (rnrs io ports) call-with-string-output-port) (only (thence process) system)
          (only (srfi 170) file-info file-info-directory? file-info-regular? file-info-symlink? file-info:mtime
                directory-files)
          (only (srfi 19) current-time time-second time-nanosecond current-date date->string)
          (prefix (only (thence primitives) get-output-string current-directory) primitive-))
  (reexport (only (srfi 19) current-time make-time time? time-type time-second time-nanosecond time-difference
                  add-duration subtract-duration copy-time time=? time<? time>? time<=? time>=? current-date
                  time-utc->date date->time-utc date? date-nanosecond date-second date-minute date-hour date-day
                  date-month date-year date-week-day date-zone-offset make-date time-difference! add-duration!
                  subtract-duration! set-time-type! set-time-second! set-time-nanosecond!))
  (export open-input-string open-output-string get-output-string with-output-to-string with-input-from-string
          open-output-file call-with-output-file with-output-to-file char-ready? port-closed?
          (rename write-string display-string) (rename pp pretty-print) console-input-port console-output-port
          console-error-port command-line-arguments (rename get-environment-variable getenv)
          (rename set-environment-variable! putenv) system current-directory directory-list
          (rename create-directory mkdir) delete-directory rename-file file-directory? file-regular?
          directory-separator path-last path-parent path-extension path-root source-directories library-directories
          real-time cpu-time collect (rename current-directory cd) (rename set-file-mode chmod) (rename pid get-process-id)
          file-symbolic-link? file-modification-time directory-separator? path-absolute? path-build path-first path-rest
          file-position date-and-time)
  (begin
    ;;; Ports

    ;; It empties the port.
    (define (get-output-string port)
      (let ((text (primitive-get-output-string port))) (%clear-output! port) text))

    (define (with-output-to-string thunk)
      (call-with-string-output-port (lambda (port) (parameterize ((current-output-port port)) (thunk)))))

    (define (with-input-from-string text thunk)
      (parameterize ((current-input-port (open-input-string text))) (thunk)))

    (define (file-options option)
      (case option
        ((error buffered) '())
        ((replace truncate) '(no-fail))
        ((append) '(no-fail no-truncate append))
        ((unbuffered) '(none))
        (else (%expected 'open-output-file "error, replace, truncate, append, buffered or unbuffered" option))))

    (define open-output-file
      (optional open-output-file (name) ((options '()))
        (%reclaim-descriptors)
        (%open-for-writing 'open-output-file name #t
                           (apply append (map file-options (if (list? options) options (list options)))))))

    (define call-with-output-file
      (optional call-with-output-file (name use) ((options '()))
        (call-with-port (open-output-file name options) use)))

    (define with-output-to-file
      (optional with-output-to-file (name thunk) ((options '()))
        (call-with-output-file name (lambda (port) (parameterize ((current-output-port port)) (thunk))) options)))

    (define (port-closed? port) (not (or (input-port-open? port) (output-port-open? port))))

    (define file-position (case-lambda ((port) (%port-position port)) ((port place) (%set-port-position! port place))))

    (define (console-input-port) (%standard-port 0))
    (define (console-output-port) (%standard-port 1))
    (define (console-error-port) (%standard-port 2))

    ;;; The system

    (define (command-line-arguments) (let ((all (command-line))) (if (pair? all) (cdr all) '())))

    (define current-directory
      (case-lambda (() (primitive-current-directory)) ((name) (set-current-directory! name))))

    (define (directory-list name) (directory-files name #t))
    (define (file-directory? name) (and (file-exists? name) (file-info-directory? (file-info name #t))))
    (define (file-regular? name) (and (file-exists? name) (file-info-regular? (file-info name #t))))

    (define (file-symbolic-link? name)
      (guard (raised ((file-error? raised) #f)) (file-info-symlink? (file-info name #f))))

    (define file-modification-time
      (optional file-modification-time (name) ((follow? #t)) (file-info:mtime (file-info name follow?))))

    (define (directory-separator) #\/)
    (define (directory-separator? char) (char=? char #\/))

    (define (first-separator path)
      (let search ((index 0))
        (and (< index (string-length path)) (if (eqv? (string-ref path index) #\/) index (search (+ index 1))))))

    (define (path-absolute? path) (and (positive? (string-length path)) (memv (string-ref path 0) '(#\/ #\~)) #t))
    (define (path-first path) (let ((end (first-separator path))) (substring path 0 (if end (max end 1) 0))))
    (define (path-rest path) (string-copy path (+ (or (first-separator path) -1) 1)))

    (define (path-build folder name)
      (string-append folder (if (string=? (path-last folder) "") "" "/") name))

    ;; Where the last such character stands in the last part of a path, or just before that part.
    (define (last-place char path)
      (let search ((index (- (string-length path) 1)))
        (cond ((negative? index) #f)
              ((eqv? (string-ref path index) char) index)
              (else (and (not (eqv? (string-ref path index) #\/)) (search (- index 1)))))))

    (define (path-last path) (string-copy path (+ (or (last-place #\/ path) -1) 1)))
    (define (path-parent path) (let ((end (last-place #\/ path))) (substring path 0 (if end (max end 1) 0))))
    (define (path-root path) (substring path 0 (or (last-place #\. path) (string-length path))))
    (define (path-extension path) (let ((dot (last-place #\. path))) (if dot (string-copy path (+ dot 1)) "")))

    (define source-directories (make-parameter '(".")))

    ;; For each folder where libraries are looked for, a pair of it and the folder for their compiled forms.
    (define (library-directories) (map (lambda (folder) (cons folder folder)) (%library-path)))

    (define date-and-time
      (optional date-and-time () ((date (current-date))) (date->string date "~a ~b ~e ~H:~M:~S ~Y")))

    (define (real-time) (quotient (* (current-jiffy) 1000) (jiffies-per-second)))

    (define (cpu-time)
      (let ((used (current-time 'time-process)))
        (+ (* (time-second used) 1000) (quotient (time-nanosecond used) 1000000))))

    (define (collect . generations)
      (%request-collection!)
      (do () ((not (%collection-due?)))))))
