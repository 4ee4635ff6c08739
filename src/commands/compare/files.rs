//! The private layer: a run's changes to files, kept in memory over the user's, which are only read.
//!
//! Each operation fails where the system's would.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use rustix::fs::{Access, FileType, access};
use rustix::io::Errno;
use rustix::process::{getegid, geteuid};
use thence_runtime::os::{self, Change, Ends, FileInfo, Instant, Moment, OFlags, name_of, text_of};

use super::contents::{Contents, Discard, Handle, Usage};
use super::tree::{Body, Node, Place, Tree};

/// The start of 2000, when each run begins and makes all of its files.
pub const FIRST_MOMENT: Instant = (946_684_800, 0);
const BLOCK_BYTES: u64 = 512;

#[derive(Default)]
pub struct Layer {
    tree: Tree,
    pub usage: Rc<Usage>,
    nodes_made: u64,
}

/// What a run has left at some place.
pub enum Trace {
    Deletion,
    Bytes(Rc<Contents>),
    Description(String),
}

fn fail<T>(error: Errno) -> io::Result<T> {
    Err(error.into())
}

/// Checks that a file may be written, or a folder changed.
fn check_writable(node: &Node) -> io::Result<()> {
    match node.users_path().filter(|_| !node.marks.borrow().contains_key("mode")) {
        Some(path) => Ok(access(&path, Access::WRITE_OK)?),
        None if node.info.get().mode & 0o200 == 0 && !geteuid().is_root() => fail(Errno::ACCESS),
        None => Ok(()),
    }
}

impl Layer {
    fn find(&self, name: &str, follow: bool) -> io::Result<Place> {
        self.tree.find(Path::new(&name_of(name)), follow)
    }

    /// The place of an entry that is to be made, moved or removed, where a slash at the end is allowed.
    fn entry(&self, name: &str) -> io::Result<Place> {
        let name = Some(name.trim_end_matches('/')).filter(|it| !it.is_empty()).unwrap_or(name);
        if matches!(name.rsplit('/').next(), Some("." | ".."))
            || name.starts_with('/') && name.trim_matches('/').is_empty()
        {
            return fail(Errno::INVAL);
        }
        self.find(name, false)
    }

    fn vacancy(&self, name: &str) -> io::Result<Place> {
        if self.find(name, false).is_ok_and(|place| place.node.is_some()) {
            fail(Errno::EXIST)
        } else {
            self.entry(name)
        }
    }

    fn make(&mut self, place: &Place, body: Body, kind: FileType, mode: u32) -> io::Result<Rc<Node>> {
        check_writable(&place.folder)?;
        self.nodes_made += 1;
        let info = FileInfo {
            inode: self.nodes_made,
            mode: kind.as_raw_mode() | if kind.is_symlink() { mode } else { mode & !os::umask() },
            links: 1 + u64::from(kind.is_dir()),
            user: geteuid().as_raw(),
            group: getegid().as_raw(),
            block_size: BLOCK_BYTES,
            accessed: FIRST_MOMENT,
            modified: FIRST_MOMENT,
            changed: FIRST_MOMENT,
            ..FileInfo::default()
        };
        let node = Node::new(body, info);
        self.tree.put(place, &node);
        Ok(node)
    }

    /// The bytes of a plain file, to write. One of the user's is first copied, unless it is to be `emptied`.
    fn own(&mut self, place: &Place, node: &Rc<Node>, emptied: bool) -> io::Result<Rc<Contents>> {
        let body = node.body.borrow().clone();
        let contents =
            if let Body::File(contents) = &body { Rc::clone(contents) } else { Contents::new(&self.usage) };
        match body {
            _ if emptied => contents.resize(0)?,
            Body::Users(path) => _ = io::copy(&mut File::open(path)?, &mut Handle::new(&contents, false))?,
            _ => {}
        }
        node.body.replace(Body::File(Rc::clone(&contents)));
        node.info.update(|info| FileInfo { modified: FIRST_MOMENT, ..info });
        self.tree.put(place, node);
        Ok(contents)
    }

    pub fn open(&mut self, name: &str, flags: OFlags, mode: u32) -> io::Result<Ends> {
        let is_exclusive = flags.contains(OFlags::CREATE | OFlags::EXCL);
        let place = self.find(name, !is_exclusive && !flags.contains(OFlags::NOFOLLOW))?;
        let changes = os::writes(flags) || flags.contains(OFlags::TRUNC);
        let node = match &place.node {
            Some(_) if is_exclusive => return fail(Errno::EXIST),
            Some(node) if node.kind().is_symlink() => return fail(Errno::LOOP),
            Some(node) if node.kind().is_dir() => return fail(Errno::ISDIR),
            Some(node) if changes => check_writable(node).map(|()| Rc::clone(node))?,
            None if flags.contains(OFlags::CREATE) => {
                self.make(&place, Body::File(Contents::new(&self.usage)), FileType::RegularFile, mode)?
            }
            _ => Rc::clone(place.existing()?),
        };
        if changes && node.kind().is_file() {
            self.own(&place, &node, flags.contains(OFlags::TRUNC))?;
        }
        let (source, sink): Ends = match &*node.body.borrow() {
            Body::File(contents) => {
                let handle = Box::new(Handle::new(contents, flags.contains(OFlags::APPEND)));
                (Some(handle.clone()), Some(handle))
            }
            Body::Users(path) if os::reads(flags) => {
                (Some(Box::new(File::open(path)?)), Some(Box::new(Discard)))
            }
            _ => (Some(Box::new(io::Cursor::new([]))), Some(Box::new(Discard))),
        };
        Ok((source.filter(|_| os::reads(flags)), sink.filter(|_| os::writes(flags))))
    }

    pub fn info(&self, name: &str, follow: bool) -> io::Result<FileInfo> {
        let place = self.find(name, follow)?;
        let node = place.existing()?;
        let size = match &*node.body.borrow() {
            Body::File(contents) => contents.len(),
            Body::Link(target) => target.as_os_str().len(),
            _ => return Ok(node.info.get()),
        } as u64;
        Ok(FileInfo { size, blocks: size.div_ceil(BLOCK_BYTES), ..node.info.get() })
    }

    pub fn list(&self, name: &str) -> io::Result<Vec<String>> {
        Ok(self.tree.list(&self.find(name, true)?)?.into_iter().map(text_of).collect())
    }

    pub fn read_link(&self, name: &str) -> io::Result<PathBuf> {
        self.find(name, false)?.existing()?.link()
    }

    pub fn real_path(&self, name: &str) -> io::Result<PathBuf> {
        let place = self.find(name, true)?;
        place.existing()?;
        Ok(place.path)
    }

    pub fn change_directory(&mut self, name: &str) -> io::Result<()> {
        let place = self.find(name, true)?;
        if !place.existing()?.kind().is_dir() {
            return fail(Errno::NOTDIR);
        }
        self.tree.current = Some(place.path);
        Ok(())
    }

    pub fn delete(&mut self, name: &str, is_folder: bool) -> io::Result<()> {
        let place = if is_folder { self.entry(name) } else { self.find(name, false) }?;
        self.check_removable(&place, is_folder)?;
        place.existing()?.info.update(|info| FileInfo { links: info.links.saturating_sub(1), ..info });
        self.tree.remove(&place);
        Ok(())
    }

    fn check_removable(&self, place: &Place, as_folder: bool) -> io::Result<()> {
        match (place.existing()?.kind().is_dir(), as_folder) {
            (true, false) => fail(Errno::ISDIR),
            (false, true) => fail(Errno::NOTDIR),
            (true, true) if !self.tree.list(place)?.is_empty() => fail(Errno::NOTEMPTY),
            _ => check_writable(&place.folder),
        }
    }

    fn rename(&mut self, old: &str, new: &str) -> io::Result<()> {
        let (old, new) = (self.entry(old)?, self.entry(new)?);
        let node = old.existing()?;
        if old.path == new.path || new.node.as_ref().is_some_and(|other| Rc::ptr_eq(node, other)) {
            return Ok(());
        } else if new.path.starts_with(&old.path) {
            return fail(Errno::INVAL);
        } else if new.node.is_some() {
            self.check_removable(&new, node.kind().is_dir())?;
        }
        check_writable(&old.folder).and(check_writable(&new.folder))?;
        self.tree.remove(&new);
        let under = self.tree.remove(&old);
        self.tree.put(&new, node);
        self.tree.changes.extend(under.into_iter().map(|(path, node)| (new.path.join(path), node)));
        Ok(())
    }

    fn link(&mut self, old: &str, new: &str) -> io::Result<()> {
        let old = self.find(old, false)?;
        let (node, new) = (old.existing()?, self.vacancy(new)?);
        if node.kind().is_dir() {
            return fail(Errno::PERM);
        }
        check_writable(&new.folder)?;
        node.info.update(|info| FileInfo { links: info.links + 1, ..info });
        [old.path.clone(), new.path]
            .into_iter()
            .for_each(|path| _ = self.tree.changes.insert(path, Some(Rc::clone(node))));
        Ok(())
    }

    fn truncate(&mut self, name: &str, length: u64) -> io::Result<()> {
        let place = self.find(name, true)?;
        let node = place.existing()?;
        if !node.kind().is_file() {
            return fail(if node.kind().is_dir() { Errno::ISDIR } else { Errno::INVAL });
        }
        check_writable(node)?;
        self.own(&place, node, length == 0)?.resize(length as usize)
    }

    /// Changes an attribute, which `change` then describes.
    fn mark(
        &mut self,
        name: &str,
        attribute: &'static str,
        change: impl FnOnce(&mut FileInfo) -> String,
    ) -> io::Result<()> {
        let place = self.find(name, true)?;
        let node = place.existing()?;
        let mut info = node.info.get();
        let description = change(&mut info);
        if !geteuid().is_root() && [node.info.get().user, info.user] != [geteuid().as_raw(); 2] {
            return fail(Errno::PERM);
        }
        node.info.set(info);
        node.marks.borrow_mut().insert(attribute, description);
        self.tree.put(&place, node);
        Ok(())
    }

    pub fn change(&mut self, name: &str, change: Change<'_>) -> io::Result<()> {
        let mut make = |body, kind, mode| {
            self.vacancy(name).and_then(|place| self.make(&place, body, kind, mode)).map(drop)
        };
        match change {
            Change::MakeFolder(mode) => make(Body::Folder, FileType::Directory, mode),
            Change::MakePipe(mode) => make(Body::Pipe, FileType::Fifo, mode),
            Change::PointTo("") => fail(Errno::NOENT),
            Change::PointTo(text) => make(Body::Link(name_of(text).into()), FileType::Symlink, 0o777),
            Change::LinkTo(old) => self.link(old, name),
            Change::RenameTo(new) => self.rename(name, new),
            Change::DeleteFolder => self.delete(name, true),
            Change::Truncate(length) => self.truncate(name, length),
            Change::Mode(mode) => self.mark(name, "mode", |info| {
                info.mode = info.mode & !0o7777 | mode;
                format!("#o{mode:o}")
            }),
            Change::Owner(user, group) => self.mark(name, "owner", |info| {
                (info.user, info.group) = (user.unwrap_or(info.user), group.unwrap_or(info.group));
                format!("user {} and group {}", info.user, info.group)
            }),
            Change::Times(moments) => self.mark(name, "times", |info| {
                for (time, moment) in [&mut info.accessed, &mut info.modified].into_iter().zip(moments) {
                    *time = match moment {
                        Moment::Unchanged => *time,
                        Moment::Now => FIRST_MOMENT,
                        Moment::At(instant) => instant,
                    };
                }
                format!("accessed {:?} and modified {:?}", info.accessed, info.modified)
            }),
        }
    }

    /// All that the run has changed, each under a name to show.
    pub fn traces(&self) -> Vec<(String, Trace)> {
        let mut traces = Vec::new();
        for (path, node) in &self.tree.changes {
            let name = path.display().to_string();
            let Some(node) = node else {
                traces.push((name, Trace::Deletion));
                continue;
            };
            for (attribute, description) in node.marks.borrow().iter() {
                traces.push((format!("{name} (its {attribute})"), Trace::Description(description.clone())));
            }
            let description = match &*node.body.borrow() {
                Body::File(contents) => Trace::Bytes(Rc::clone(contents)),
                Body::Users(old) if old == path => continue,
                Body::Users(old) => Trace::Description(format!("what {} was", old.display())),
                Body::Folder => Trace::Description("a folder".to_owned()),
                Body::Link(target) => Trace::Description(format!("a link to {}", target.display())),
                Body::Pipe => Trace::Description("a named pipe".to_owned()),
            };
            traces.push((name, description));
        }
        traces
    }
}
