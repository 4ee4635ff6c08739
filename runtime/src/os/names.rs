//! The system's names are bytes, and Scheme's are characters.
//!
//! A byte that is not UTF-8 stands in a string as one of the last 128 private-use characters, so any file
//! that a program is told of can be opened. Those characters are themselves spelt out byte by byte.

use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::{OsStrExt, OsStringExt};

const STAND_INS: u32 = 0x10_FF00;

fn stand_in(byte: u8) -> char {
    char::from_u32(STAND_INS + u32::from(byte)).expect("the last plane is whole")
}

fn stood_for(c: char) -> Option<u8> {
    u8::try_from(u32::from(c).checked_sub(STAND_INS)?).ok().filter(|byte| !byte.is_ascii())
}

pub fn text_of(name: impl AsRef<OsStr>) -> String {
    let mut text = String::new();
    for chunk in name.as_ref().as_bytes().utf8_chunks() {
        for c in chunk.valid().chars() {
            if stood_for(c).is_some() {
                text.extend(c.to_string().bytes().map(stand_in))
            } else {
                text.push(c)
            }
        }
        text.extend(chunk.invalid().iter().copied().map(stand_in));
    }
    text
}

pub fn name_of(text: &str) -> OsString {
    let mut bytes = Vec::with_capacity(text.len());
    for c in text.chars() {
        match stood_for(c) {
            Some(byte) => bytes.push(byte),
            None => bytes.extend(c.encode_utf8(&mut [0; 4]).bytes()),
        }
    }
    OsString::from_vec(bytes)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_name_comes_back() {
        for name in
            [&b"plain"[..], "λ".as_bytes(), b"caf\xE9.txt", b"\xCE", "\u{10FFE9}\u{10FF41}".as_bytes()]
        {
            assert_eq!(name_of(&text_of(OsStr::from_bytes(name))).as_bytes(), name);
        }
        assert_eq!(text_of("λ"), "λ");
    }
}
