//! What can be seen of a run, and the first difference between two.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::hash::{DefaultHasher, Hasher};

use thence_runtime::Bytes;

/// So much of a stream is kept to be shown. The rest is compared by its hash.
const KEPT_BYTES: usize = 64 << 20;
/// So many bytes of a long line are shown on each side of the difference.
const CONTEXT_BYTES: usize = 60;

#[derive(PartialEq)]
pub struct Observation {
    /// Standard output, with the top-level values among it.
    pub output: Capture,
    /// None is a deletion.
    pub files: BTreeMap<String, Option<Capture>>,
    pub ending: Ending,
}

#[derive(PartialEq)]
pub enum Ending {
    Exited(u8),
    /// The message of an uncaught error.
    Raised(String),
    Crashed(String),
    TimedOut,
}

#[derive(Default)]
pub struct Capture {
    start: Vec<u8>,
    rest: DefaultHasher,
}

/// What differs, then how it is in each run.
pub struct Difference {
    pub subject: String,
    pub sides: [String; 2],
}

impl Observation {
    pub fn new(ending: Ending) -> Observation {
        Observation { output: Capture::default(), files: BTreeMap::new(), ending }
    }

    pub fn is_blank(&self) -> bool {
        *self == Observation::new(Ending::Exited(0))
    }

    pub fn is_complete(&self) -> bool {
        matches!(self.ending, Ending::Exited(_) | Ending::Raised(_))
    }

    pub fn first_difference(&self, other: &Observation) -> Option<Difference> {
        let ending = (self.ending != other.ending).then(|| Difference {
            subject: "how they end".into(),
            sides: [self, other].map(|run| run.ending.to_string()),
        });
        // A run that was cut short has lost its buffers, so its output says little.
        if !self.is_complete() || !other.is_complete() {
            return ending;
        }
        let names: BTreeSet<&String> = self.files.keys().chain(other.files.keys()).collect();
        (self.output.first_difference(&other.output, "the output")).or(ending).or_else(|| {
            names
                .into_iter()
                .find_map(|name| file_difference(name, [self, other].map(|run| run.files.get(name))))
        })
    }
}

fn file_difference(name: &str, states: [Option<&Option<Capture>>; 2]) -> Option<Difference> {
    if let [Some(Some(one)), Some(Some(other))] = states {
        return one.first_difference(other, name);
    }
    let fate = |state: Option<&Option<Capture>>| match state {
        Some(Some(_)) => "writes it".to_owned(),
        Some(None) => "deletes it".to_owned(),
        None => "leaves it alone".to_owned(),
    };
    (states[0] != states[1])
        .then(|| Difference { subject: format!("the file {name}"), sides: states.map(fate) })
}

impl fmt::Display for Ending {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Ending::Exited(status) => write!(f, "exits with status {status}"),
            Ending::Raised(message) => write!(f, "stops with the error: {message}"),
            Ending::Crashed(cause) => write!(f, "crashes with {cause}"),
            Ending::TimedOut => write!(f, "does not end within the time limit"),
        }
    }
}

impl PartialEq for Capture {
    fn eq(&self, other: &Capture) -> bool {
        self.start == other.start && self.rest.finish() == other.rest.finish()
    }
}

impl Capture {
    pub fn extend(&mut self, bytes: &[u8]) {
        let (kept, rest) = bytes.split_at(bytes.len().min(KEPT_BYTES - self.start.len()));
        self.start.extend(kept);
        self.rest.write(rest);
    }

    fn first_difference(&self, other: &Capture, name: &str) -> Option<Difference> {
        if self.start == other.start {
            let subject = format!("{name}, after its first {}", Bytes(KEPT_BYTES));
            let hash = |capture: &Capture| format!("the rest hashes to {:016x}", capture.rest.finish());
            return (self != other).then(|| Difference { subject, sides: [self, other].map(hash) });
        }
        let common = self.start.iter().zip(&other.start).take_while(|(one, other)| one == other).count();
        let line = 1 + self.start[..common].iter().filter(|&&byte| byte == b'\n').count();
        Some(Difference {
            subject: format!("line {line} of {name}"),
            sides: [self, other].map(|capture| capture.excerpt(common)),
        })
    }

    /// The part of a line around an offset, made safe for a terminal.
    fn excerpt(&self, offset: usize) -> String {
        let (before, after) = self.start.split_at(offset);
        let is_break = |byte: &u8| *byte == b'\n';
        let start = before.iter().rposition(is_break).map_or(0, |at| at + 1);
        let end = after.iter().position(is_break).map_or(self.start.len(), |at| offset + at);
        let shown = start.max(offset.saturating_sub(CONTEXT_BYTES))..end.min(offset + CONTEXT_BYTES);
        let mut text = String::from(if shown.start > start { "…" } else { "" });
        for chunk in self.start[shown.clone()].utf8_chunks() {
            for char in chunk.valid().chars() {
                if char.is_control() { text.extend(char.escape_default()) } else { text.push(char) }
            }
            text += &chunk.invalid().escape_ascii().to_string();
        }
        match (shown.end < end, after.is_empty()) {
            (true, _) => text + "…",
            (_, true) => format!("{text} (no more)").trim_start().to_owned(),
            _ => text,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn capture<'a>(pieces: impl IntoIterator<Item = &'a [u8]>) -> Capture {
        let mut capture = Capture::default();
        pieces.into_iter().for_each(|piece| capture.extend(piece));
        capture
    }

    fn shown(one: &[u8], other: &[u8]) -> String {
        let Difference { subject, sides } = capture([one]).first_difference(&capture([other]), "it").unwrap();
        format!("{subject}: {}", sides.join(" | "))
    }

    #[test]
    fn a_difference_is_shown_within_its_line() {
        assert_eq!(shown(b"a\nb 1\nc", b"a\nb 2\nd"), "line 2 of it: b 1 | b 2");
        assert_eq!(shown(b"a\n", b"a\nb"), "line 2 of it: (no more) | b");
        assert_eq!(shown(b"a", b"a\n"), "line 1 of it: a (no more) | a");
        assert_eq!(shown(b"\x1b\xff", b"\xce\xbb"), "line 1 of it: \\u{1b}\\xff | λ");
        let (pad, seen) = ("x".repeat(500), "x".repeat(CONTEXT_BYTES));
        let [one, other] = [1, 2].map(|digit| format!("{pad}{digit}{pad}"));
        assert!(shown(one.as_bytes(), other.as_bytes()).ends_with(&format!("| …{seen}2{}…", &seen[1..])));
    }

    #[test]
    fn what_is_not_kept_is_compared_however_it_was_cut() {
        let start = vec![0; KEPT_BYTES];
        let long = capture([&start[..], b"0123456789", b"ab"]);
        assert!(long == capture([&start[..], b"012", b"3456789ab"]));
        let difference = long.first_difference(&capture([&start[..], b"0123456789ac"]), "it").unwrap();
        assert_eq!(difference.subject, "it, after its first 64 MiB");
    }
}
