//! Searches a string.
//!
//! A narrow string is searched where it lies. Any other text must be encoded first, and encoding all of
//! it for each match would take quadratic time. So it is encoded a window at a time, and a window doubles
//! until the answer cannot depend on what follows it.

use std::cell::RefCell;
use std::ops::Range;

use regex_automata::meta::{Cache, Regex};
use regex_automata::util::primitives::NonMaxUsize;
use regex_automata::{Anchored, Input};
use smallvec::{SmallVec, smallvec};
use unicode_segmentation::UnicodeSegmentation;

use super::sre::Sre;
use super::translate::{Encoding, Goal, MARK, automaton};
use crate::value::{Chars, Str};
use crate::{Heap, Outcome, Value};

/// A text this short is encoded whole.
const SHORT_TEXT: usize = 256;
const FIRST_WINDOW: usize = 48;
/// So many characters before a place tell where its grapheme began. It is even, as flags come in twos.
const GRAPHEME_CONTEXT: usize = 64;
/// Compiling recurses, and Scheme's stack may be nearly full.
const COMPILING_STACK_BYTES: usize = 16 << 20;

/// The start and end of the match, then of each submatch.
pub type Places = SmallVec<[Option<usize>; 8]>;

pub struct Pattern {
    sre: Sre,
    /// Each is made when it is first needed.
    automata: RefCell<Vec<Automaton>>,
}

struct Automaton {
    purpose: (Encoding, Goal),
    regex: Regex,
    cache: Cache,
}

impl Pattern {
    /// The SRE must have had its fingerprint taken.
    pub fn new(sre: Value) -> Outcome<Pattern> {
        let sre = stacker::grow(COMPILING_STACK_BYTES, || Sre::read(sre))?;
        let pattern = Pattern { sre, automata: RefCell::default() };
        let usual = if pattern.sre.has_graphemes { Encoding::Marked } else { Encoding::Latin1 };
        pattern.run(usual, Goal::Search, &[], 0).map(|_| pattern)
    }

    pub fn names(&self) -> &[Option<String>] {
        &self.sre.names
    }

    /// About how much memory it holds once it has been used.
    pub fn footprint(&self) -> usize {
        self.automata.borrow().iter().map(|it| 4 * it.regex.memory_usage() + (16 << 10)).sum()
    }

    /// The first match that starts at or after `from`, where `part` is all of the text that there is.
    pub fn search(
        &self,
        heap: &Heap,
        text: Str,
        part: Range<usize>,
        mut from: usize,
    ) -> Outcome<Option<Places>> {
        let mut size = if self.in_place(heap, text).is_some() || part.len() <= SHORT_TEXT {
            part.len()
        } else {
            FIRST_WINDOW
        };
        let context = if self.sre.has_graphemes { GRAPHEME_CONTEXT } else { 1 };
        loop {
            let window = from.saturating_sub(context).max(part.start)..part.end.min(from + size);
            let goal = if window.end == part.end { Goal::Search } else { Goal::SearchInPart };
            match self.in_window(heap, text, window.clone(), from, goal)? {
                Some(places) if goal == Goal::SearchInPart && places[1] == Some(window.end) => {
                    from = places[0].unwrap_or(from);
                    size *= 2;
                }
                found => return Ok(found),
            }
        }
    }

    pub fn match_whole(&self, heap: &Heap, text: Str, part: Range<usize>) -> Outcome<Option<Places>> {
        self.in_window(heap, text, part.clone(), part.start, Goal::Whole)
    }

    fn in_place<'a>(&self, heap: &'a Heap, text: Str) -> Option<&'a [u8]> {
        match text.text(heap) {
            Chars::Narrow(bytes) if !self.sre.has_unicode_words && !self.sre.has_graphemes => Some(bytes),
            _ => None,
        }
    }

    fn in_window(
        &self,
        heap: &Heap,
        text: Str,
        window: Range<usize>,
        from: usize,
        goal: Goal,
    ) -> Outcome<Option<Places>> {
        let is_plain =
            |bytes: &[u8]| !self.sre.has_graphemes && (!self.sre.has_unicode_words || bytes.is_ascii());
        let mut found = match text.text(heap) {
            Chars::Narrow(bytes) if is_plain(&bytes[window.clone()]) => {
                self.run(Encoding::Latin1, goal, &bytes[window.clone()], from - window.start)?
            }
            _ => self.in_encoded(
                window.clone().map(|index| text.get(index)).collect(),
                from - window.start,
                goal,
            )?,
        };
        found.iter_mut().flatten().flatten().for_each(|place| *place += window.start);
        Ok(found)
    }

    /// `from` and the places that are found count characters.
    fn in_encoded(&self, text: String, from: usize, goal: Goal) -> Outcome<Option<Places>> {
        let (encoding, bytes) = match self.sre.has_graphemes {
            true => (Encoding::Marked, marked(&text)),
            false if text.is_ascii() => return self.run(Encoding::Latin1, goal, text.as_bytes(), from),
            false => (Encoding::Utf8, text.into_bytes()),
        };
        // A character starts with its mark, if it has one.
        let starts_char =
            |at: usize| !(0x80..0xC0).contains(&bytes[at]) && (at == 0 || bytes[at - 1] != MARK);
        let from = (0..bytes.len()).filter(|&at| starts_char(at)).nth(from).unwrap_or(bytes.len());
        let mut found = self.run(encoding, goal, &bytes, from)?;
        found
            .iter_mut()
            .flatten()
            .flatten()
            .for_each(|place| *place = (0..*place).filter(|&at| starts_char(at)).count());
        Ok(found)
    }

    fn run(&self, encoding: Encoding, goal: Goal, bytes: &[u8], from: usize) -> Outcome<Option<Places>> {
        let mut automata = self.automata.borrow_mut();
        let index = automata.iter().position(|it| it.purpose == (encoding, goal)).unwrap_or(automata.len());
        if index == automata.len() {
            let regex = stacker::grow(COMPILING_STACK_BYTES, || automaton(&self.sre.tree, encoding, goal))?;
            automata.push(Automaton { purpose: (encoding, goal), cache: regex.create_cache(), regex });
        }
        let Automaton { regex, cache, .. } = &mut automata[index];
        let anchored = if goal == Goal::Whole { Anchored::Yes } else { Anchored::No };
        let mut slots: SmallVec<[Option<NonMaxUsize>; 8]> = smallvec![None; 2 + 2 * self.sre.names.len()];
        let found =
            regex.search_slots_with(cache, &Input::new(bytes).range(from..).anchored(anchored), &mut slots);
        Ok(found.map(|_| slots.iter().map(|slot| slot.map(NonMaxUsize::get)).collect()))
    }
}

fn marked(text: &str) -> Vec<u8> {
    let mark = |grapheme: &str| (!grapheme.starts_with(['\r', '\n'])).then_some(MARK);
    text.graphemes(true).flat_map(|grapheme| mark(grapheme).into_iter().chain(grapheme.bytes())).collect()
}
