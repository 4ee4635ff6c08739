//! The line editor: entries of several lines, history, completion and bracket matching.

use std::borrow::Cow;
use std::io::ErrorKind::InvalidData;
use std::path::PathBuf;

use anstyle::Style;
use etcetera::BaseStrategy;
use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::error::ReadlineError;
use rustyline::highlight::{CmdKind, Highlighter};
use rustyline::hint::Hinter;
use rustyline::history::FileHistory;
use rustyline::validate::{ValidationContext, ValidationResult, Validator};
use rustyline::{
    Cmd, CompletionType, ConditionalEventHandler, Config, Context, Event, EventContext, EventHandler,
    KeyCode, KeyEvent, Modifiers, RepeatCount, Result,
};

use super::outline;
use crate::commands::output::tell;

pub const PROMPT: &str = "> ";
const MATCH: Style = Style::new().invert();
const HISTORY_ENTRIES: usize = 2000;

pub struct Editor {
    editor: rustyline::Editor<Scheme, FileHistory>,
    history: Option<PathBuf>,
    commands: Vec<&'static str>,
}

/// What the editor knows of the language.
#[derive(Default)]
struct Scheme {
    names: Vec<Cow<'static, str>>,
    commands: Vec<&'static str>,
    shows_match: std::cell::Cell<bool>,
}

/// Starts an indented line. Unless it is `forced`, a whole entry is accepted instead.
struct NewLine {
    forced: bool,
}

/// On these terminals `rustyline` only gathers lines, and Ctrl-C does not stop it.
pub fn suits_the_terminal() -> bool {
    let kind = std::env::var("TERM").unwrap_or_default();
    !["dumb", "cons25", "emacs"].contains(&kind.to_ascii_lowercase().as_str())
}

impl Editor {
    pub fn new(commands: Vec<&'static str>) -> Result<Editor> {
        let config =
            Config::builder().completion_type(CompletionType::List).max_history_size(HISTORY_ENTRIES)?;
        let mut editor = rustyline::Editor::with_config(config.build())?;
        let history = history_file();
        // There is none the first time.
        _ = history.as_ref().map(|file| editor.load_history(file));
        Ok(Editor { editor, history, commands })
    }

    /// The next entry, or none for Ctrl-D. Ctrl-C abandons the text and asks again.
    pub fn entry(&mut self, names: Vec<Cow<'static, str>>) -> Result<Option<String>> {
        self.editor.set_helper(Some(Scheme { names, commands: self.commands.clone(), ..Scheme::default() }));
        self.editor.unbind_sequence(KeyEvent(KeyCode::Tab, Modifiers::NONE));
        for (modifiers, forced) in [(Modifiers::NONE, false), (Modifiers::ALT, true)] {
            let handler = EventHandler::Conditional(Box::new(NewLine { forced }));
            self.editor.bind_sequence(KeyEvent(KeyCode::Enter, modifiers), handler);
        }
        loop {
            match self.editor.readline(PROMPT) {
                Ok(text) => return self.remember(&text).map(|()| Some(text)),
                Err(ReadlineError::Interrupted) => {}
                Err(ReadlineError::Io(error)) if error.kind() == InvalidData => {
                    tell("error: the terminal sent a byte that is not UTF-8, so the entry is abandoned");
                }
                Err(ReadlineError::Eof) => return Ok(None),
                Err(error) => return Err(error),
            }
        }
    }

    /// A line for the running program, which is not Scheme and is not remembered.
    pub fn data(&mut self, prompt: &str) -> Result<String> {
        self.editor.set_helper(None);
        self.editor.unbind_sequence(KeyEvent(KeyCode::Enter, Modifiers::NONE));
        self.editor.bind_sequence(KeyEvent(KeyCode::Tab, Modifiers::NONE), Cmd::Insert(1, "\t".into()));
        self.editor.readline(prompt)
    }

    /// An entry is saved before it runs, since it may never end.
    fn remember(&mut self, text: &str) -> Result<()> {
        self.editor.add_history_entry(text.trim_end())?;
        let Some(file) = &self.history else { return Ok(()) };
        _ = file.parent().map(std::fs::create_dir_all);
        if let Err(error) = self.editor.append_history(file) {
            tell(format_args!("warning: cannot keep the history in {}: {error}", file.display()));
            self.history = None;
        }
        Ok(())
    }
}

fn history_file() -> Option<PathBuf> {
    match std::env::var_os("THENCE_HISTORY") {
        Some(file) => (!file.is_empty()).then(|| file.into()),
        None => Some(etcetera::choose_base_strategy().ok()?.state_dir()?.join("thence/history")),
    }
}

impl ConditionalEventHandler for NewLine {
    fn handle(&self, _: &Event, _: RepeatCount, _: bool, context: &EventContext) -> Option<Cmd> {
        (self.forced || !outline::is_complete(context.line())).then(|| {
            let column = outline::indentation(&context.line()[..context.pos()], PROMPT.len());
            Cmd::Insert(1, format!("\n{}", " ".repeat(column)))
        })
    }
}

/// Ctrl-J, and each line's end in what is pasted as keys, comes here and not to `NewLine`.
impl Validator for Scheme {
    fn validate(&self, context: &mut ValidationContext) -> Result<ValidationResult> {
        let is_complete = outline::is_complete(context.input());
        Ok(if is_complete { ValidationResult::Valid(None) } else { ValidationResult::Incomplete })
    }
}

impl Completer for Scheme {
    type Candidate = Pair;

    fn complete(&self, text: &str, cursor: usize, _: &Context<'_>) -> Result<(usize, Vec<Pair>)> {
        let before = &text[..cursor];
        if outline::ends_in_quotation(before) {
            return FilenameCompleter::new().complete_path(text, cursor);
        }
        let start = before.trim_end_matches(|c: char| !c.is_whitespace() && !"()[]\"';`,".contains(c)).len();
        let mut names: Vec<&str> = match before[..start].trim_start() {
            "," => self.commands.clone(),
            _ if start == cursor => Vec::new(),
            _ => self.names.iter().map(|name| &**name).collect(),
        };
        names.retain(|name| name.starts_with(&before[start..]));
        names.sort_unstable();
        names.dedup();
        Ok((
            start,
            names.into_iter().map(|name| Pair { display: name.into(), replacement: name.into() }).collect(),
        ))
    }
}

impl Highlighter for Scheme {
    fn highlight<'t>(&self, text: &'t str, cursor: usize) -> Cow<'t, str> {
        match outline::matching_bracket(text, cursor).filter(|_| self.shows_match.get()) {
            Some(at) => {
                format!("{}{MATCH}{}{MATCH:#}{}", &text[..at], &text[at..=at], &text[at + 1..]).into()
            }
            None => text.into(),
        }
    }

    /// The text is drawn again if it has a match to show, or one to erase.
    fn highlight_char(&self, text: &str, cursor: usize, kind: CmdKind) -> bool {
        let has_match = kind != CmdKind::ForcedRefresh && outline::matching_bracket(text, cursor).is_some();
        self.shows_match.replace(has_match) || has_match
    }
}

impl Hinter for Scheme {
    type Hint = String;
}

impl rustyline::Helper for Scheme {}
