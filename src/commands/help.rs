//! The examples that end each command's help.

use anstyle::Style;

pub fn examples(lines: &str) -> String {
    let heading = Style::new().bold().underline();
    format!("{heading}Examples:{heading:#}{lines}")
}

macro_rules! examples {
    ($($name:ident: $($line:literal)+)*) => {
        $(pub const $name: &str = concat!($("\n  ", $line),+);)*
    };
}

examples! {
    THENCE:
        "thence                       Start the REPL"
        "thence queens.scm 8          Run a program with an argument"
        "thence eval '(expt 2 100)'   Write the value of an expression"
        "thence explain queens.scm    See what the optimizer did"
        "thence help explain          Get help with one command"
    RUN:
        "thence run --stats queens.scm 8"
        "thence run -I lib --max-heap 64M main.scm"
        "echo '(display 42)' | thence run -"
    EVAL:
        "thence eval '(map + (list 1 2) (list 10 20))'"
        "thence eval --print-values '(sqrt 2) (sqrt -4)'"
    BUILD:
        "thence build queens.scm && ./queens 8"
        "thence build -I lib --max-heap 64M -o tool main.scm"
    CHECK:
        "thence check -I lib main.scm lib/geo/point.sld"
    DUMP:
        "thence dump --stage uncps queens.scm"
        "thence dump --stage asm --only fib fib.scm"
    OPT:
        "thence opt --passes contify,shrink loop.cps"
        "thence dump --stage cps queens.scm | thence opt --run -"
    COMPARE:
        "thence compare queens.scm 8"
        "thence compare --json -O1 words.scm < input.txt"
        "thence compare --with old.scm new.scm"
    EXPLAIN:
        "thence explain --only fib fib.scm"
        "thence explain --kind missed queens.scm"
        "thence explain --html queens.html queens.scm"
    BENCH:
        "thence bench --levels 0,2 queens.scm -- 10"
        "thence bench --runs 10 --vs chez --vs guile fib.scm"
    PROFILE:
        "thence profile queens.scm 11"
        "thence profile --html profile.html queens.scm 11"
    CALC:
        r"thence calc cps '\x.f (g x)'"
        r"thence calc reduce --trace '(\x.x) (f y)'"
        r"thence calc equiv --proof '(\x.x) (f y)' 'f y'"
    COMPLETIONS:
        "thence completions bash > ~/.local/share/bash-completion/completions/thence"
        "thence completions zsh > ~/.zfunc/_thence"
        "thence completions fish > ~/.config/fish/completions/thence.fish"
}
