//! Categories, title case and normal forms.

use icu_casemap::CaseMapper;
use icu_normalizer::{ComposingNormalizer, DecomposingNormalizer};
use icu_properties::props::{Cased, GeneralCategory, NamedEnumeratedProperty};
use icu_properties::{CodePointMapData, CodePointSetData};
use unicode_segmentation::UnicodeSegmentation;

use super::{Row, native};
use crate::value::Str;
use crate::{Machine, Outcome, Symbol};

macro_rules! normal_form {
    ($name:literal, $normalizer:expr) => {
        native!($name, |_: &mut Machine, text: Str| -> Outcome<String> {
            Ok($normalizer.normalize(&text.to_text()).into_owned())
        })
        .allocates()
        .total()
    };
}

pub const TABLE: &[Row] = &[
    native!("char-general-category", category_name).pure().total(),
    native!("char-title-case?", is_title_case).pure().total(),
    native!("r6rs:string-titlecase", titlecase).allocates().total(),
    normal_form!("string-normalize-nfc", ComposingNormalizer::new_nfc()),
    normal_form!("string-normalize-nfkc", ComposingNormalizer::new_nfkc()),
    normal_form!("string-normalize-nfd", DecomposingNormalizer::new_nfd()),
    normal_form!("string-normalize-nfkd", DecomposingNormalizer::new_nfkd()),
];

fn category(c: char) -> GeneralCategory {
    CodePointMapData::new().get(c)
}

fn category_name(_: &mut Machine, c: char) -> Outcome<Symbol> {
    Ok(Symbol::new(category(c).short_name()))
}

fn is_title_case(_: &mut Machine, c: char) -> Outcome<bool> {
    Ok(category(c) == GeneralCategory::TitlecaseLetter)
}

/// Words are those of Unicode's Annex 29, so an apostrophe does not end one.
fn titlecase(_: &mut Machine, text: Str) -> Outcome<String> {
    let title = |word: &str| {
        let is_cased = |&(_, c): &(usize, char)| CodePointSetData::new::<Cased>().contains(c);
        let Some((at, first)) = word.char_indices().find(is_cased) else { return word.to_owned() };
        // The first letter stays in view, since the form of a final sigma depends on it.
        let lowered = word[at..].to_lowercase();
        let rest: String = lowered.chars().skip(first.to_lowercase().count()).collect();
        format!("{}{}{rest}", &word[..at], CaseMapper::new().simple_titlecase(first))
    };
    Ok(text.to_text().split_word_bounds().map(title).collect())
}
