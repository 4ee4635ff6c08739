//! A file that a command writes. It is never one that was read as source, and is written whole or not at all.

use std::fmt::Display;
use std::fs::{self, Permissions};
use std::io::{self, Write};
use std::os::fd::AsFd;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use rustix::fs::{Access, FileType, Stat, access, fstat, stat};
use tempfile::NamedTempFile;
use thence_frontend::Sources;
use thence_runtime::os::Standard;

use super::output::{Step, USAGE_ERROR, complain, show};

/// As many as Linux follows.
const MAX_LINKS: usize = 40;

/// A path, or `-` for standard output.
pub struct Destination<'a>(pub &'a Path);

/// How the text gets there.
enum Route {
    Standard(Standard),
    /// A device or a pipe, which must stay what it is.
    Direct,
    /// A new file takes the place of this one, which is no link.
    Replace(PathBuf),
}

fn is_same(a: &Stat, b: &Stat) -> bool {
    (a.st_dev, a.st_ino) == (b.st_dev, b.st_ino)
}

/// Whether a name, such as `/dev/stdout`, leads to an open stream.
pub fn is_name_of(name: impl AsRef<Path>, stream: impl AsFd) -> bool {
    stat(name.as_ref()).is_ok_and(|named| fstat(stream).is_ok_and(|open| is_same(&named, &open)))
}

impl Destination<'_> {
    /// Fails if writing would, as far as can be told without changing anything.
    pub fn check(&self, sources: &Sources) -> Step {
        match self.route(sources)? {
            Route::Replace(file) => draft_of(&file).map(drop).map_err(|error| self.refuse(error)),
            _ => Ok(()),
        }
    }

    pub fn write(&self, sources: &Sources, text: &str) -> Step {
        if self.0 == "-" { show(text) } else { self.write_bytes(sources, text.as_bytes(), false) }
    }

    pub fn write_executable(&self, sources: &Sources, bytes: &[u8]) -> Step {
        self.write_bytes(sources, bytes, true)
    }

    fn write_bytes(&self, sources: &Sources, bytes: &[u8], is_executable: bool) -> Step {
        let written = match self.route(sources)? {
            Route::Standard(mut stream) => stream.write_all(bytes),
            Route::Direct => fs::write(self.0, bytes),
            Route::Replace(file) => draft_of(&file).and_then(|mut draft| {
                draft.as_file_mut().write_all(bytes)?;
                if is_executable {
                    // Whoever may read it may run it.
                    let mode = draft.as_file().metadata()?.permissions().mode();
                    draft.as_file().set_permissions(Permissions::from_mode(mode | (mode & 0o444) >> 2))?;
                }
                draft.as_file().sync_data()?;
                Ok(draft.persist(file).map(drop)?)
            }),
        };
        written.map_err(|error| self.refuse(error))
    }

    /// Whether writing one would undo the other.
    pub fn collides_with(&self, other: &Destination, sources: &Sources) -> Step<bool> {
        Ok(
            matches!((self.route(sources)?, other.route(sources)?), (Route::Replace(a), Route::Replace(b)) if a == b),
        )
    }

    fn route(&self, sources: &Sources) -> Step<Route> {
        if self.0 == "-" {
            return Ok(Route::Standard(Standard::OUTPUT));
        }
        if let Ok(found) = stat(self.0) {
            let kind = FileType::from_raw_mode(found.st_mode);
            let is_source = |path| stat(path).is_ok_and(|source| is_same(&source, &found));
            if kind.is_file() && (sources.paths().any(is_source) || is_name_of(self.0, Standard::INPUT)) {
                return Err(self.refuse("that would overwrite a file that is being read"));
            }
            if let Some(&stream) =
                [Standard::OUTPUT, Standard::ERROR].iter().find(|it| is_name_of(self.0, it))
            {
                return Ok(Route::Standard(stream));
            }
            if kind.is_dir() {
                return Err(self.refuse(io::Error::from(io::ErrorKind::IsADirectory)));
            }
            access(self.0, Access::WRITE_OK).map_err(|error| self.refuse(error))?;
            if !kind.is_file() {
                return Ok(Route::Direct);
            }
        }
        behind_links(self.0).map(Route::Replace).map_err(|error| self.refuse(error))
    }

    fn refuse(&self, reason: impl Display) -> u8 {
        complain(USAGE_ERROR, format_args!("cannot write {}: {reason}", self.0.display()))
    }
}

/// The real path of a file that need not exist.
fn behind_links(path: &Path) -> io::Result<PathBuf> {
    let mut path = std::path::absolute(path)?;
    for _ in 0..MAX_LINKS {
        let (folder, name) = path.parent().zip(path.file_name()).ok_or(io::ErrorKind::IsADirectory)?;
        match fs::read_link(&path) {
            Ok(target) => path = folder.join(target),
            Err(_) => return Ok(folder.canonicalize()?.join(name)),
        }
    }
    Err(rustix::io::Errno::LOOP.into())
}

/// A new file beside this one, with its permissions. It goes away unless it is kept.
fn draft_of(file: &Path) -> io::Result<NamedTempFile> {
    let mut builder = tempfile::Builder::new();
    builder.prefix(".thence-").permissions(Permissions::from_mode(0o666));
    let draft =
        builder.tempfile_in(file.parent().unwrap_or(file)).map_err(|error| io::Error::from(error.kind()))?;
    if let Ok(old) = fs::metadata(file) {
        draft.as_file().set_permissions(old.permissions())?;
    }
    Ok(draft)
}
