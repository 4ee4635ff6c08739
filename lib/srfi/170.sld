;;; The POSIX interface. Most of it is primitives; this has the records, the constants and what takes a procedure.
(define-library (srfi 170)
  (import (thence syntax) (thence primitives) (thence core checks) (thence core control) (thence core ports)
          (thence core times))
  (export posix-error? posix-error-name posix-error-message binary-input textual-input binary-output
          textual-output binary-input/output buffer-none buffer-block buffer-line open/append open/create
          open/exclusive open/nofollow open/truncate open-file fd->port create-directory create-fifo
          create-hard-link create-symlink read-symlink rename-file delete-directory set-file-owner
          owner/unchanged group/unchanged set-file-times time/now time/unchanged truncate-file file-info
          file-info? file-info:device file-info:inode file-info:mode file-info:nlinks file-info:uid
          file-info:gid file-info:rdev file-info:size file-info:blksize file-info:blocks file-info:atime
          file-info:mtime file-info:ctime file-info-directory? file-info-fifo? file-info-symlink?
          file-info-regular? file-info-socket? file-info-device? set-file-mode directory-files
          make-directory-files-generator open-directory read-directory close-directory real-path file-space
          temp-file-prefix create-temp-file call-with-temporary-filename umask set-umask! current-directory
          set-current-directory! pid nice user-uid user-gid user-effective-uid user-effective-gid
          user-supplementary-gids user-info user-info? user-info:name user-info:uid user-info:gid
          user-info:home-dir user-info:shell user-info:full-name user-info:parsed-full-name group-info
          group-info? group-info:name group-info:gid posix-time monotonic-time set-environment-variable!
          delete-environment-variable! terminal?)
  (begin
    (define binary-input 'binary-input)
    (define textual-input 'textual-input)
    (define binary-output 'binary-output)
    (define textual-output 'textual-output)
    (define binary-input/output 'binary-input/output)
    (define buffer-none 'buffer-none)
    (define buffer-block 'buffer-block)
    (define buffer-line 'buffer-line)
    (define open/append 1)
    (define open/create 2)
    (define open/exclusive 4)
    (define open/nofollow 8)
    (define open/truncate 16)
    (define owner/unchanged -1)
    (define group/unchanged -1)
    (define time/now 'time/now)
    (define time/unchanged 'time/unchanged)

    (define (a-type who type) (expect who symbol? "a type of port" type) type)

    (define open-file
      (optional open-file (name type flags) ((permissions #o666) (buffering #f))
        (expect-string 'open-file name)
        (expect-count 'open-file flags permissions)
        (%reclaim-descriptors)
        (%open-file name (a-type 'open-file type) flags permissions buffering)))

    (define fd->port
      (optional fd->port (number type) ((buffering #f))
        (expect-count 'fd->port number)
        (%adopt-descriptor number (a-type 'fd->port type) buffering)))

    (define (moment time)
      (case time
        ((time/now) #t)
        ((time/unchanged) #f)
        (else (expect-time 'set-file-times 'time-utc time)
              (cons (floor-quotient (total time) billion) (modulo (total time) billion)))))

    (define set-file-times
      (case-lambda
        ((name) (set-file-times name time/now time/now))
        ((name accessed modified)
         (expect-string 'set-file-times name)
         (%set-file-times name (moment accessed) (moment modified)))))

    (define-record-type <file-info>
      (file-info-of device inode mode nlinks uid gid rdev size blksize blocks atime mtime ctime)
      file-info?
      (device file-info:device)
      (inode file-info:inode)
      (mode file-info:mode)
      (nlinks file-info:nlinks)
      (uid file-info:uid)
      (gid file-info:gid)
      (rdev file-info:rdev)
      (size file-info:size)
      (blksize file-info:blksize)
      (blocks file-info:blocks)
      (atime file-info:atime)
      (mtime file-info:mtime)
      (ctime file-info:ctime))

    (define file-info
      (optional file-info (file) ((follow? #t))
        (let* ((fields (%file-info file follow?))
               (at (lambda (index) (vector-ref fields index)))
               (time (lambda (index) (time-of 'time-utc (at (+ index 1)) (at index)))))
          (file-info-of (at 0) (at 1) (at 2) (at 3) (at 4) (at 5) (at 6) (at 7) (at 8) (at 9)
                        (time 10) (time 12) (time 14)))))

    (define (kind who info)
      (expect who file-info? "a file's information" info)
      (arithmetic-shift (file-info:mode info) -12))

    (define (file-info-fifo? info) (eq? (kind 'file-info-fifo? info) #o1))
    (define (file-info-directory? info) (eq? (kind 'file-info-directory? info) #o4))
    (define (file-info-regular? info) (eq? (kind 'file-info-regular? info) #o10))
    (define (file-info-symlink? info) (eq? (kind 'file-info-symlink? info) #o12))
    (define (file-info-socket? info) (eq? (kind 'file-info-socket? info) #o14))
    (define (file-info-device? info) (case (kind 'file-info-device? info) ((#o2 #o6) #t) (else #f)))

    (define (names-in who folder dotted?)
      (expect-string who folder)
      (%reclaim-descriptors)
      (%directory-files who folder dotted?))

    (define directory-files
      (optional directory-files () ((folder ".") (dotted? #f)) (names-in 'directory-files folder dotted?)))

    ;; The names that are left, or #f once it is closed.
    (define-record-type <directory> (directory-of %names) directory? (%names names set-names!))

    (define open-directory
      (optional open-directory (folder) ((dotted? #f)) (directory-of (names-in 'open-directory folder dotted?))))

    (define (names-left who directory)
      (or (and (directory? directory) (names directory)) (%expected who "an open directory" directory)))

    (define (read-directory directory)
      (let ((left (names-left 'read-directory directory)))
        (if (null? left) (eof-object) (begin (set-names! directory (cdr left)) (car left)))))

    (define (close-directory directory)
      (names-left 'close-directory directory)
      (set-names! directory #f))

    (define make-directory-files-generator
      (optional make-directory-files-generator (folder) ((dotted? #f))
        (let ((directory (directory-of (names-in 'make-directory-files-generator folder dotted?))))
          (lambda () (read-directory directory)))))

    (define temp-file-prefix
      (make-parameter
       (let ((folder (get-environment-variable "TMPDIR")))
         (string-append (if (and folder (> (string-length folder) 0)) folder "/tmp") "/" (number->string (pid))))))

    (define names-tried 0)

    (define (taken? error) (and (posix-error? error) (eq? (posix-error-name error) 'EEXIST)))

    (define (with-fresh-name who make prefix)
      (expect-string who prefix)
      (let loop ((tries 1000))
        (when (= tries 0) (%fail who "no name was accepted that starts with" prefix))
        (set! names-tried (+ names-tried 1))
        (let ((results (guard (error ((taken? error) '(#f)))
                         (call-with-values (lambda () (make (string-append prefix (%random-name names-tried)))) list))))
          (if (and (pair? results) (car results)) (apply values results) (loop (- tries 1))))))

    (define call-with-temporary-filename
      (optional call-with-temporary-filename (make) ((prefix (temp-file-prefix)))
        (expect-procedure 'call-with-temporary-filename make)
        (with-fresh-name 'call-with-temporary-filename make prefix)))

    (define create-temp-file
      (optional create-temp-file () ((prefix (temp-file-prefix)))
        (with-fresh-name 'create-temp-file
                         (lambda (name)
                           (close-port (open-file name binary-output (+ open/create open/exclusive) #o600))
                           name)
                         prefix)))

    (define-record-type <user-info> (user-info-of name home-dir shell full-name uid gid) user-info?
      (name user-info:name)
      (uid user-info:uid)
      (gid user-info:gid)
      (home-dir user-info:home-dir)
      (shell user-info:shell)
      (full-name user-info:full-name))

    (define (user-info key) (let ((fields (%user-info key))) (and fields (apply user-info-of (vector->list fields)))))

    ;; Commas separate the parts, and in the first an ampersand stands for the login name.
    (define (user-info:parsed-full-name info)
      (expect 'user-info:parsed-full-name user-info? "a user's information" info)
      (let ((login (string-copy (user-info:name info))))
        (when (and (> (string-length login) 0) (char<=? #\a (string-ref login 0) #\z))
          (string-set! login 0 (char-upcase (string-ref login 0))))
        (let loop ((chars (string->list (user-info:full-name info))) (part "") (parts '()))
          (cond ((null? chars) (reverse (cons part parts)))
                ((eqv? (car chars) #\,) (loop (cdr chars) "" (cons part parts)))
                (else
                 (let ((more (if (and (eqv? (car chars) #\&) (null? parts)) login (string (car chars)))))
                   (loop (cdr chars) (string-append part more) parts)))))))

    (define-record-type <group-info> (group-info-of name gid) group-info? (name group-info:name) (gid group-info:gid))

    (define (group-info key) (let ((fields (%group-info key))) (and fields (apply group-info-of (vector->list fields)))))

    (define (posix-time) (time-from 'time-utc (utc-now)))
    (define (monotonic-time) (time-from 'time-monotonic (monotonic-now)))))
