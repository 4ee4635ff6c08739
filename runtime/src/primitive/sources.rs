//! The check on a file that a program loads, and that was compiled along with it.

use std::hash::{DefaultHasher, Hasher};
use std::io::Read;

use super::{Row, native};
use crate::value::Str;
use crate::{ErrorKind, Failure, Machine, Outcome, Value, fallibly};

pub const TABLE: &[Row] = &[native!("%check-loaded", check_loaded)];

/// A fixnum that tells texts apart, and is the same in every run.
pub fn digest(bytes: &[u8]) -> i64 {
    let mut hasher = DefaultHasher::new();
    hasher.write(bytes);
    (hasher.finish() >> 4) as i64
}

fn check_loaded(machine: &mut Machine, path: Str, expected: Value) -> Outcome<()> {
    let mut bytes = Vec::new();
    let read =
        machine.os.open_file(&path.to_text()).and_then(|mut file| fallibly(|| file.read_to_end(&mut bytes)));
    if read.is_ok() && expected.as_fixnum() == Some(digest(&bytes)) {
        return Ok(());
    }
    let message =
        "load: another process changed this file after it was compiled with the program; run it again:";
    Err(Failure::error(message, &[path.into()]).of_kind(ErrorKind::File).unnamed())
}
