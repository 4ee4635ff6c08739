//! The tree of names that a run sees: the user's, with the run's own changes laid over it.

use std::cell::{Cell, RefCell};
use std::collections::{BTreeMap, BTreeSet};
use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::{fs, io};

use rustix::fs::FileType;
use rustix::io::Errno;
use thence_runtime::os::FileInfo;

use super::contents::Contents;

/// As many as Linux follows.
const MAX_LINKS: usize = 40;
const LONGEST_NAME: usize = 255;

/// A file of any type, which may have several names.
pub struct Node {
    pub body: RefCell<Body>,
    pub info: Cell<FileInfo>,
    /// What the run has done to its attributes, by their names.
    pub marks: RefCell<BTreeMap<&'static str, String>>,
}

#[derive(Clone)]
pub enum Body {
    /// It is what the user has at this path, which is only ever read.
    Users(PathBuf),
    File(Rc<Contents>),
    Folder,
    Link(PathBuf),
    Pipe,
}

/// Where a name leads.
pub struct Place {
    /// It has no links in it, so that two names of a place meet.
    pub path: PathBuf,
    pub folder: Rc<Node>,
    pub node: Option<Rc<Node>>,
}

#[derive(Default)]
pub struct Tree {
    /// Each place that differs from what its folder has there. None is a deletion.
    pub changes: BTreeMap<PathBuf, Option<Rc<Node>>>,
    /// Where names start from, if the run has changed that.
    pub current: Option<PathBuf>,
}

impl Node {
    pub fn new(body: Body, info: FileInfo) -> Rc<Node> {
        Rc::new(Node { body: body.into(), info: info.into(), marks: RefCell::default() })
    }

    /// Reading a file may change its time of access, which the next run must not see.
    fn of_user(path: PathBuf, info: FileInfo) -> Rc<Node> {
        Node::new(Body::Users(path), FileInfo { accessed: info.modified, ..info })
    }

    pub fn kind(&self) -> FileType {
        FileType::from_raw_mode(self.info.get().mode)
    }

    pub fn users_path(&self) -> Option<PathBuf> {
        if let Body::Users(path) = &*self.body.borrow() { Some(path.clone()) } else { None }
    }

    pub fn link(&self) -> io::Result<PathBuf> {
        match &*self.body.borrow() {
            Body::Users(path) => fs::read_link(path),
            Body::Link(target) => Ok(target.clone()),
            _ => Err(Errno::INVAL.into()),
        }
    }

    /// What a folder of the user's has under a name.
    fn users_child(&self, name: &OsStr) -> io::Result<Option<Rc<Node>>> {
        let Some(path) = self.users_path().map(|folder| folder.join(name)) else { return Ok(None) };
        match fs::symlink_metadata(&path) {
            Ok(found) => Ok(Some(Node::of_user(path, found.into()))),
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
            Err(error) => Err(error),
        }
    }

    /// The pipe or socket behind a link such as `/dev/fd/3`, whose text names no file.
    fn behind_magic_link(&self) -> Option<Rc<Node>> {
        let path =
            self.users_path().filter(|path| path.starts_with("/proc") && path.canonicalize().is_err())?;
        fs::metadata(&path).ok().map(|found| Node::of_user(path, found.into()))
    }
}

impl Place {
    pub fn existing(&self) -> io::Result<&Rc<Node>> {
        self.node.as_ref().ok_or(Errno::NOENT.into())
    }
}

/// The parts of a path, the last first. A slash at the end insists on a folder, as `/.` does.
fn parts_of(path: &Path) -> impl Iterator<Item = OsString> {
    let bytes = path.as_os_str().as_bytes();
    let parts = bytes.rsplit(|&byte| byte == b'/').filter(|part| !part.is_empty());
    bytes
        .ends_with(b"/")
        .then_some(&b"."[..])
        .into_iter()
        .chain(parts)
        .map(|part| OsStr::from_bytes(part).to_owned())
}

impl Tree {
    /// Walks a name as the system would. Only its last part may be missing, and is followed if `follow` is set.
    pub fn find(&self, name: &Path, follow: bool) -> io::Result<Place> {
        if name.as_os_str().is_empty() {
            return Err(Errno::NOENT.into());
        }
        let start = self.current.clone().map_or_else(std::env::current_dir, Ok);
        let name = if name.is_absolute() { name.to_owned() } else { start?.join(name) };
        let root = Node::of_user("/".into(), fs::metadata("/")?.into());
        let (mut trail, mut path, mut links) = (vec![root], PathBuf::from("/"), 0);
        let mut ahead: Vec<OsString> = parts_of(&name).collect();
        while let Some(part) = ahead.pop() {
            let folder = Rc::clone(&trail[trail.len() - 1]);
            if !folder.kind().is_dir() {
                return Err(Errno::NOTDIR.into());
            } else if part.len() > LONGEST_NAME {
                return Err(Errno::NAMETOOLONG.into());
            } else if part == "." || part == ".." {
                trail.pop_if(|_| part == ".." && path.pop());
                continue;
            }
            path.push(&part);
            let Some(node) =
                self.changes.get(&path).cloned().map_or_else(|| folder.users_child(&part), Ok)?
            else {
                return if ahead.is_empty() {
                    Ok(Place { path, folder, node: None })
                } else {
                    Err(Errno::NOENT.into())
                };
            };
            if !node.kind().is_symlink() || ahead.is_empty() && !follow {
                trail.push(node);
            } else if let Some(stream) = node.behind_magic_link() {
                trail.push(stream);
            } else if links == MAX_LINKS {
                return Err(Errno::LOOP.into());
            } else {
                let target = node.link()?;
                links += 1;
                path.pop();
                if target.is_absolute() {
                    path = "/".into();
                    trail.truncate(1);
                }
                ahead.extend(parts_of(&target));
            }
        }
        Ok(Place { path, folder: Rc::clone(&trail[trail.len().saturating_sub(2)]), node: trail.pop() })
    }

    fn paths_under(&self, folder: &Path) -> Vec<PathBuf> {
        let from_there = self.changes.range(folder.to_owned()..).map(|(path, _)| path);
        from_there
            .take_while(|path| path.starts_with(folder))
            .filter(|&path| path != folder)
            .cloned()
            .collect()
    }

    pub fn list(&self, place: &Place) -> io::Result<BTreeSet<OsString>> {
        let (node, mut names) = (place.existing()?, BTreeSet::new());
        if !node.kind().is_dir() {
            return Err(Errno::NOTDIR.into());
        }
        for entry in node.users_path().map(fs::read_dir).transpose()?.into_iter().flatten() {
            names.insert(entry?.file_name());
        }
        for path in self.paths_under(&place.path).iter().filter(|path| path.parent() == Some(&place.path)) {
            let name = path.file_name().unwrap_or_default();
            _ = if self.changes[path].is_some() { names.insert(name.to_owned()) } else { names.remove(name) };
        }
        Ok(names)
    }

    pub fn put(&mut self, place: &Place, node: &Rc<Node>) {
        self.changes.insert(place.path.clone(), Some(Rc::clone(node)));
    }

    /// Empties a place, and returns the changes under it by their paths from there. A file that the run
    /// both made and deleted leaves no trace.
    pub fn remove(&mut self, place: &Place) -> Vec<(PathBuf, Option<Rc<Node>>)> {
        let is_users =
            matches!(place.folder.users_child(place.path.file_name().unwrap_or_default()), Ok(Some(_)));
        _ = if is_users {
            self.changes.insert(place.path.clone(), None)
        } else {
            self.changes.remove(&place.path)
        };
        let under = self.paths_under(&place.path).into_iter();
        under
            .filter_map(|path| {
                Some((path.strip_prefix(&place.path).ok()?.to_owned(), self.changes.remove(&path)?))
            })
            .collect()
    }
}
