//! The private layer: a run's writes and deletions, kept in memory over the user's files, which are only read.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::fs;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use rustix::fs::{Access, access};
use rustix::io::Errno;
use thence_runtime::fallibly;
use thence_runtime::os::{Sink, Source};

/// The layer's files may hold so many bytes together.
pub const CAPACITY: usize = 1 << 30;
/// As many as Linux follows.
const MAX_LINKS: usize = 40;

#[derive(Default)]
pub struct Layer {
    /// By real path, so that two names of a file meet. None is a deletion.
    pub files: BTreeMap<PathBuf, Option<Rc<Contents>>>,
    pub usage: Rc<Usage>,
}

#[derive(Default)]
pub struct Usage {
    bytes: Cell<usize>,
    pub overflowed: Cell<bool>,
}

pub struct Contents {
    pub bytes: RefCell<Vec<u8>>,
    usage: Rc<Usage>,
}

impl Contents {
    fn clear(&self) {
        self.usage.bytes.update(|total| total - self.bytes.take().len());
    }
}

impl Drop for Contents {
    fn drop(&mut self) {
        self.clear();
    }
}

impl Layer {
    /// The real path of a name, whose last part is followed if it is a link and `follow` is set.
    fn resolve(&self, name: &str, follow: bool) -> io::Result<PathBuf> {
        let mut path = PathBuf::from(name);
        for _ in 0..MAX_LINKS {
            let is_folder = path.as_os_str().as_encoded_bytes().ends_with(b"/");
            let (Some(folder), Some(last), false) = (path.parent(), path.file_name(), is_folder) else {
                return path.canonicalize();
            };
            let folder = Path::new(".").join(folder).join(".").canonicalize()?;
            path = folder.join(last);
            match fs::read_link(&path) {
                Ok(target) if follow && !self.files.contains_key(&path) => path = folder.join(target),
                _ => return Ok(path),
            }
        }
        Err(Errno::LOOP.into())
    }

    /// None if the layer has nothing to say, and the user's file is the one to open.
    pub fn open(&self, name: &str) -> Option<io::Result<Box<dyn Source>>> {
        Some(match self.files.get(&self.resolve(name, true).ok()?)? {
            Some(contents) => Ok(Box::new(Handle { contents: Rc::clone(contents), position: 0 })),
            None => Err(Errno::NOENT.into()),
        })
    }

    pub fn exists(&self, name: &str) -> bool {
        let known = self.resolve(name, true).ok().and_then(|path| self.files.get(&path));
        known.map_or_else(|| fs::metadata(name).is_ok(), Option::is_some)
    }

    /// Fails where the system would.
    pub fn create(&mut self, name: &str) -> io::Result<Box<dyn Sink>> {
        let path = self.resolve(name, true)?;
        match (self.files.get(&path), fs::metadata(&path)) {
            (Some(Some(contents)), _) => {
                contents.clear();
                return Ok(Box::new(Handle { contents: Rc::clone(contents), position: 0 }));
            }
            (None, Ok(found)) if found.is_dir() => return Err(Errno::ISDIR.into()),
            (None, Ok(found)) if !found.is_file() => return Ok(Box::new(Discard)),
            (None, Ok(_)) => access(&path, Access::WRITE_OK)?,
            (None, Err(error)) if error.kind() != io::ErrorKind::NotFound => return Err(error),
            _ => check_folder(&path)?,
        }
        let contents = Rc::new(Contents { bytes: RefCell::default(), usage: Rc::clone(&self.usage) });
        self.files.insert(path, Some(Rc::clone(&contents)));
        Ok(Box::new(Handle { contents, position: 0 }))
    }

    pub fn delete(&mut self, name: &str) -> io::Result<()> {
        let path = self.resolve(name, false)?;
        match self.files.get(&path) {
            Some(None) => return Err(Errno::NOENT.into()),
            None if fs::symlink_metadata(&path)?.is_dir() => return Err(Errno::ISDIR.into()),
            _ => check_folder(&path)?,
        }
        self.files.insert(path, None);
        Ok(())
    }
}

/// Checks that a file may be made or removed at this path.
fn check_folder(path: &Path) -> io::Result<()> {
    Ok(access(path.parent().unwrap_or(path), Access::WRITE_OK)?)
}

/// An open file of the layer.
struct Handle {
    contents: Rc<Contents>,
    position: usize,
}

impl Read for Handle {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.contents.bytes.borrow().get(self.position..).unwrap_or_default().read(buffer)?;
        self.position += count;
        Ok(count)
    }
}

impl Write for Handle {
    fn write(&mut self, written: &[u8]) -> io::Result<usize> {
        let (mut bytes, usage) = (self.contents.bytes.borrow_mut(), &self.contents.usage);
        let end = self.position + written.len();
        let length = bytes.len().max(end);
        let growth = length - bytes.len();
        if usage.bytes.get() + growth > CAPACITY || fallibly(|| bytes.try_reserve(growth)).is_err() {
            usage.overflowed.set(true);
            return Err(Errno::NOSPC.into());
        }
        usage.bytes.update(|total| total + growth);
        bytes.resize(length, 0);
        bytes[self.position..end].copy_from_slice(written);
        self.position = end;
        Ok(written.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Source for Handle {}

impl Sink for Handle {}

/// Takes what is written to standard error or to a device.
pub struct Discard;

impl Write for Discard {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Sink for Discard {}
