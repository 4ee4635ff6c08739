//! The named classes of characters, and what ignoring case adds to a class.

use std::ops::RangeInclusive;
use std::sync::LazyLock;

use icu_casemap::CaseMapper;
use icu_properties::props::{self, BinaryProperty, GeneralCategory, GeneralCategoryGroup as Group};
use icu_properties::{CodePointMapData, CodePointSetData};
use regex_syntax::hir::{ClassUnicode as Class, ClassUnicodeRange as Range};

pub fn of_ranges(ranges: impl IntoIterator<Item = (char, char)>) -> Class {
    Class::new(ranges.into_iter().map(|(first, last)| Range::new(first, last)))
}

pub fn of_chars(chars: impl IntoIterator<Item = char>) -> Class {
    of_ranges(chars.into_iter().map(|c| (c, c)))
}

pub fn union(classes: impl IntoIterator<Item = Class>) -> Class {
    Class::new(classes.into_iter().flat_map(|class| class.ranges().to_vec()))
}

pub fn everything(ascii: bool) -> Class {
    of_ranges([('\0', if ascii { '\x7F' } else { char::MAX })])
}

fn of_codes(ranges: impl Iterator<Item = RangeInclusive<u32>>) -> Class {
    let (first, last) = (
        |code| char::from_u32(code).unwrap_or('\u{E000}'),
        |code| char::from_u32(code).unwrap_or('\u{D7FF}'),
    );
    of_ranges(
        ranges.map(|range| (first(*range.start()), last(*range.end()))).filter(|(first, last)| first <= last),
    )
}

fn having<P: BinaryProperty>() -> Class {
    of_codes(CodePointSetData::new::<P>().iter_ranges())
}

fn of_group(group: Group) -> Class {
    of_codes(CodePointMapData::<GeneralCategory>::new().iter_ranges_for_group(group))
}

/// In an ASCII context each is the ASCII part of what it otherwise is.
pub fn named(name: &str, ascii: bool, ignores_case: bool) -> Option<Class> {
    let any_of = |names: &[&str]| union(names.iter().filter_map(|name| named(name, ascii, false)));
    let mut class = match name {
        "lower-case" | "lower" | "upper-case" | "upper" if ignores_case => {
            any_of(&["lower", "upper", "title"])
        }
        "any" => everything(false),
        "nonl" => of_ranges([('\0', '\t'), ('\x0B', '\x0C'), ('\x0E', char::MAX)]),
        "ascii" => everything(true),
        "lower-case" | "lower" => having::<props::Lowercase>(),
        "upper-case" | "upper" => having::<props::Uppercase>(),
        "title-case" | "title" => of_group(Group::TitlecaseLetter),
        "alphabetic" | "alpha" => having::<props::Alphabetic>(),
        // The SRFI's examples say `digit`, though its grammar does not.
        "numeric" | "num" | "digit" => of_group(Group::DecimalNumber),
        "alphanumeric" | "alphanum" | "alnum" => any_of(&["alpha", "num"]),
        "punctuation" | "punct" => of_group(Group::Punctuation),
        "symbol" => of_group(Group::Symbol),
        "graphic" | "graph" => any_of(&["alnum", "punct", "symbol"]),
        "whitespace" | "white" | "space" if ascii => of_chars(" \t\n\x0C\r".chars()),
        "whitespace" | "white" | "space" => having::<props::WhiteSpace>(),
        "printing" | "print" => any_of(&["graph", "space"]),
        "control" | "cntrl" if ascii => of_ranges([('\0', '\x1F')]),
        "control" | "cntrl" => of_group(Group::Other),
        "hex-digit" | "xdigit" => of_ranges([('0', '9'), ('A', 'F'), ('a', 'f')]),
        _ => return None,
    };
    class.intersect(&everything(ascii));
    Some(class)
}

/// What the automata's word boundaries take for part of a word.
pub fn word(ascii: bool) -> Class {
    let others = Group::DecimalNumber.union(Group::Mark).union(Group::ConnectorPunctuation);
    let mut class = union([having::<props::Alphabetic>(), of_group(others), having::<props::JoinControl>()]);
    class.intersect(&everything(ascii));
    class
}

/// Each character that has another case, after its simple folding, in order.
static CASED: LazyLock<Vec<(char, char)>> = LazyLock::new(|| {
    let class = having::<props::ChangesWhenCasemapped>();
    let chars = class.iter().flat_map(|range| range.start()..=range.end());
    let mut cased: Vec<_> = chars.map(|c| (CaseMapper::new().simple_fold(c), c)).collect();
    cased.sort_unstable();
    cased
});

/// Adds each character that folds as a member does.
pub fn in_any_case(class: Class, ascii: bool) -> Class {
    let has = |c: char| {
        let ranges = class.ranges();
        ranges.get(ranges.partition_point(|range| range.end() < c)).is_some_and(|range| range.start() <= c)
    };
    let counts = |&&(_, c): &&(char, char)| !ascii || c.is_ascii();
    let families = match class.ranges() {
        [only] if only.start() == only.end() => {
            let folded = CaseMapper::new().simple_fold(only.start());
            &CASED[CASED.partition_point(|it| it.0 < folded)..CASED.partition_point(|it| it.0 <= folded)]
        }
        _ => &CASED[..],
    };
    let families =
        families.chunk_by(|a, b| a.0 == b.0).map(|family| family.iter().filter(counts).map(|it| it.1));
    let kin = of_chars(families.filter(|family| family.clone().any(has)).flatten());
    union([class, kin])
}
