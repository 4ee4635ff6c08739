//! SRFI 170: files, folders, the process and its users. `lib/srfi/170.sld` has the records and constants.

use std::io;

use nix::unistd::{Gid, Group, Uid, User};
use rustix::fs::Mode;
use rustix::io::Errno;
use rustix::process;

use super::ports::file_port;
use super::{Argument, Row, native};
use crate::os::{Change, Ends, Moment, OFlags, Posix, text_of};
use crate::port::{Content, Flushing, Port, file_error, reason};
use crate::value::{ErrorObject, PortRef, Str, Vector};
use crate::{ErrorKind, Failure, Heap, Machine, Outcome, Symbol, Value};

/// The row of a procedure that gives one of the process's numbers.
macro_rules! identity {
    ($name:literal, $get:ident) => {
        native!($name, |_: &mut Machine| -> Outcome<usize> { Ok(process::$get().as_raw() as usize) })
    };
}

pub const TABLE: &[Row] = &[
    native!("posix-error?", is_posix_error).pure().total(),
    native!("posix-error-name", error_name),
    native!("posix-error-message", error_message),
    native!("%open-file", open_file).meets_files(),
    native!("%adopt-descriptor", adopt_descriptor).meets_files(),
    native!("create-directory", create_directory).meets_files(),
    native!("create-fifo", create_fifo).meets_files(),
    native!("create-hard-link", create_hard_link).meets_files(),
    native!("create-symlink", create_symlink).meets_files(),
    native!("read-symlink", read_symlink).meets_files(),
    native!("rename-file", rename_file).meets_files(),
    native!("delete-directory", delete_directory).meets_files(),
    native!("set-file-owner", set_file_owner).meets_files(),
    native!("%set-file-times", set_file_times),
    native!("truncate-file", truncate_file).meets_files(),
    native!("set-file-mode", set_file_mode).meets_files(),
    native!("%file-info", file_info).meets_files(),
    native!("%directory-files", directory_files).meets_files(),
    native!("real-path", real_path).meets_files(),
    native!("file-space", file_space),
    native!("%random-name", random_name),
    native!("umask", umask),
    native!("set-umask!", set_umask),
    native!("set-current-directory!", set_current_directory).meets_files(),
    native!("current-directory", current_directory),
    native!("pid", pid),
    native!("nice", nice),
    identity!("user-uid", getuid),
    identity!("user-gid", getgid),
    identity!("user-effective-uid", geteuid),
    identity!("user-effective-gid", getegid),
    native!("user-supplementary-gids", supplementary_gids),
    native!("%user-info", user_info),
    native!("%group-info", group_info),
    native!("set-environment-variable!", set_variable),
    native!("delete-environment-variable!", delete_variable),
    native!("terminal?", is_terminal),
];

/// Asks the system something about a name, which a failure shows.
pub(super) fn ask<T>(
    machine: &mut Machine,
    shown: &[Value],
    work: impl FnOnce(&mut dyn Posix) -> io::Result<T>,
) -> Outcome<T> {
    machine.os.posix().and_then(work).map_err(|error| file_error(&error, shown))
}

fn change(machine: &mut Machine, name: Str, change: Change<'_>) -> Outcome<()> {
    ask(machine, &[name.into()], |posix| posix.change(&name.to_text(), change))
}

/// A name for a file that is given by its name or by a port, whose output is first written out.
fn name_or_port(file: Value) -> Outcome<String> {
    if let Some(name) = file.as_string() {
        return Ok(name.to_text());
    }
    let wrong = || Failure::expected("a file's name or an open port on a file", file);
    let mut port = file.as_port().ok_or_else(wrong)?.port().borrow_mut();
    port.flush()?;
    port.path().ok_or_else(wrong)
}

fn permissions(mode: usize) -> Outcome<u32> {
    (mode <= 0o7777)
        .then_some(mode as u32)
        .ok_or_else(|| Failure::expected("permission bits", Value::index(mode)))
}

fn number_in(error: ErrorObject) -> Outcome<i32> {
    let ErrorKind::Posix(number) = error.kind() else {
        return Err(Failure::expected("a POSIX error", error.into()));
    };
    Ok(number.into())
}

fn is_posix_error(_: &mut Machine, value: Value) -> Outcome<bool> {
    Ok(value.as_error().is_some_and(|error| matches!(error.kind(), ErrorKind::Posix(_))))
}

fn error_name(_: &mut Machine, error: ErrorObject) -> Outcome<Symbol> {
    Ok(Symbol::new(&format!("{:?}", nix::errno::Errno::from_raw(number_in(error)?))))
}

fn error_message(_: &mut Machine, error: ErrorObject) -> Outcome<String> {
    Ok(reason(&io::Error::from_raw_os_error(number_in(error)?)))
}

/// The content and the access of one of the SRFI's types of port.
fn port_type(name: Symbol) -> Outcome<(Content, OFlags)> {
    Ok(match name.name() {
        "binary-input" => (Content::Bytes, OFlags::RDONLY),
        "textual-input" => (Content::Text, OFlags::RDONLY),
        "binary-output" => (Content::Bytes, OFlags::WRONLY),
        "textual-output" => (Content::Text, OFlags::WRONLY),
        "binary-input/output" => (Content::Bytes, OFlags::RDWR),
        _ => return Err(Failure::expected("a type of port", name.into())),
    })
}

fn buffer_mode(name: Value) -> Outcome<Option<Flushing>> {
    Ok(match name.as_symbol().map(Symbol::name) {
        Some("buffer-none") => Some(Flushing::Always),
        Some("buffer-line") => Some(Flushing::EachLine),
        Some("buffer-block") => Some(Flushing::WhenFull),
        _ if name == Value::FALSE => None,
        _ => return Err(Failure::expected("a mode of buffering", name)),
    })
}

fn port_on(
    machine: &mut Machine,
    ends: Ends,
    content: Content,
    name: String,
    flushing: Option<Flushing>,
) -> Outcome<PortRef> {
    file_port(machine, Port::on_file(content, ends, name, flushing, &machine.console))
}

fn open_file(
    machine: &mut Machine,
    name: Str,
    kind: Symbol,
    flags: usize,
    mode: usize,
    buffering: Value,
) -> Outcome<PortRef> {
    // The library's constants are these bits, in this order.
    const FLAGS: [OFlags; 5] =
        [OFlags::APPEND, OFlags::CREATE, OFlags::EXCL, OFlags::NOFOLLOW, OFlags::TRUNC];
    let mut open = || {
        if flags >> FLAGS.len() != 0 {
            return Err(Failure::expected("a sum of the open/ constants", Value::index(flags)));
        }
        let ((content, access), flushing, mode) =
            (port_type(kind)?, buffer_mode(buffering)?, permissions(mode)?);
        let flags =
            (0..FLAGS.len()).filter(|bit| flags >> bit & 1 == 1).fold(access, |all, bit| all | FLAGS[bit]);
        let ends = ask(machine, &[name.into()], |posix| posix.open(&name.to_text(), flags, mode))?;
        port_on(machine, ends, content, name.to_text(), flushing)
    };
    open().map_err(|failure| failure.named("open-file"))
}

fn adopt_descriptor(
    machine: &mut Machine,
    number: usize,
    kind: Symbol,
    buffering: Value,
) -> Outcome<PortRef> {
    let mut adopt = || {
        let ((content, access), flushing) = (port_type(kind)?, buffer_mode(buffering)?);
        let ends = ask(machine, &[Value::index(number)], |posix| {
            posix.adopt(number.try_into().map_err(|_| Errno::BADF)?, access)
        })?;
        port_on(machine, ends, content, format!("descriptor {number}"), flushing)
    };
    adopt().map_err(|failure| failure.named("fd->port"))
}

fn create_directory(machine: &mut Machine, name: Str, mode: Option<usize>) -> Outcome<()> {
    change(machine, name, Change::MakeFolder(permissions(mode.unwrap_or(0o775))?))
}

fn create_fifo(machine: &mut Machine, name: Str, mode: Option<usize>) -> Outcome<()> {
    change(machine, name, Change::MakePipe(permissions(mode.unwrap_or(0o664))?))
}

fn create_hard_link(machine: &mut Machine, old: Str, new: Str) -> Outcome<()> {
    ask(machine, &[old.into(), new.into()], |posix| {
        posix.change(&new.to_text(), Change::LinkTo(&old.to_text()))
    })
}

fn create_symlink(machine: &mut Machine, old: Str, new: Str) -> Outcome<()> {
    change(machine, new, Change::PointTo(&old.to_text()))
}

fn read_symlink(machine: &mut Machine, name: Str) -> Outcome<String> {
    ask(machine, &[name.into()], |posix| posix.read_link(&name.to_text())).map(text_of)
}

fn rename_file(machine: &mut Machine, old: Str, new: Str) -> Outcome<()> {
    ask(machine, &[old.into(), new.into()], |posix| {
        posix.change(&old.to_text(), Change::RenameTo(&new.to_text()))
    })
}

fn delete_directory(machine: &mut Machine, name: Str) -> Outcome<()> {
    change(machine, name, Change::DeleteFolder)
}

/// Either number may be -1, which leaves it as it is.
fn set_file_owner(machine: &mut Machine, name: Str, user: Value, group: Value) -> Outcome<()> {
    let check = |number: Value| match number.as_fixnum() {
        Some(-1) => Ok(None),
        found => found
            .and_then(|n| u32::try_from(n).ok())
            .map(Some)
            .ok_or_else(|| Failure::expected("a user's or group's number", number)),
    };
    change(machine, name, Change::Owner(check(user)?, check(group)?))
}

/// A time is a pair of seconds and nanoseconds, `#t` for now, or `#f` for no change.
fn set_file_times(machine: &mut Machine, name: Str, accessed: Value, modified: Value) -> Outcome<()> {
    let moment = |time: Value| match time.as_pair() {
        Some(pair) => (pair.car().as_fixnum().zip(pair.cdr().as_fixnum()).map(Moment::At))
            .ok_or_else(|| Failure::expected("a time that a file can have", time)),
        None => Ok(if time.is_true() { Moment::Now } else { Moment::Unchanged }),
    };
    let mut set = || change(machine, name, Change::Times([moment(accessed)?, moment(modified)?]));
    set().map_err(|failure| failure.named("set-file-times"))
}

fn truncate_file(machine: &mut Machine, file: Value, length: usize) -> Outcome<()> {
    let name = name_or_port(file)?;
    ask(machine, &[file], |posix| posix.change(&name, Change::Truncate(length as u64)))
}

/// The bits that tell a file's type are ignored, so the mode may be one from `file-info:mode`.
fn set_file_mode(machine: &mut Machine, name: Str, mode: usize) -> Outcome<()> {
    change(machine, name, Change::Mode(permissions(mode & !0o170_000)?))
}

fn integers(heap: &mut Heap, numbers: impl IntoIterator<Item = i128>) -> Outcome<Vec<Value>> {
    numbers.into_iter().map(|n| heap.integer(&n.into())).collect()
}

/// The fields in the SRFI's order. Each time is two: its seconds, then its nanoseconds.
fn file_info(machine: &mut Machine, file: Value, follow: Value) -> Outcome<Vector> {
    let follow = follow.is_true() || file.as_port().is_some();
    let found = name_or_port(file).and_then(|name| ask(machine, &[file], |posix| posix.info(&name, follow)));
    let it = found.map_err(|failure| failure.named("file-info"))?;
    let sizes = [
        it.device,
        it.inode,
        it.mode.into(),
        it.links,
        it.user.into(),
        it.group.into(),
        it.special_device,
        it.size,
        it.block_size,
        it.blocks,
    ];
    let times = [it.accessed, it.modified, it.changed].into_iter().flat_map(<[i64; 2]>::from);
    let fields = integers(&mut machine.heap, sizes.into_iter().map(i128::from).chain(times.map(i128::from)))?;
    machine.heap.vector(fields.len(), fields)
}

/// They are sorted, so that a program does the same on every file system.
fn directory_files(machine: &mut Machine, who: Symbol, folder: Str, dotted: Value) -> Outcome<Value> {
    let listed = ask(machine, &[folder.into()], |posix| posix.list(&folder.to_text()));
    let mut names = listed.map_err(|failure| failure.named(who.name()))?;
    names.retain(|name| dotted.is_true() || !name.starts_with('.'));
    names.sort_unstable();
    let names =
        names.iter().map(|name| machine.heap.string(name).map(Value::from)).collect::<Outcome<Vec<_>>>()?;
    machine.heap.list(names)
}

fn real_path(machine: &mut Machine, name: Str) -> Outcome<String> {
    ask(machine, &[name.into()], |posix| posix.real_path(&name.to_text())).map(text_of)
}

fn file_space(machine: &mut Machine, file: Value) -> Outcome<Value> {
    let name = name_or_port(file)?;
    let bytes = ask(machine, &[file], |posix| posix.free_space(&name))?;
    machine.heap.integer(&bytes.into())
}

/// Letters that are hard to foresee, and that differ with the serial number even if the seed does not.
fn random_name(machine: &mut Machine, serial: usize) -> Outcome<String> {
    Ok(format!("{:012x}", machine.os.random_seed().wrapping_add(serial as u64) & 0xFFFF_FFFF_FFFF))
}

fn umask(_: &mut Machine) -> Outcome<usize> {
    Ok(crate::os::umask() as usize)
}

fn set_umask(machine: &mut Machine, mask: usize) -> Outcome<()> {
    let mask = Mode::from_raw_mode(permissions(mask)?);
    ask(machine, &[], |_| Ok(_ = process::umask(mask)))
}

fn set_current_directory(machine: &mut Machine, name: Str) -> Outcome<()> {
    ask(machine, &[name.into()], |posix| posix.change_directory(&name.to_text()))
}

/// With a name it first goes there, as in Chez Scheme and Racket.
fn current_directory(machine: &mut Machine, name: Option<Str>) -> Outcome<Value> {
    if let Some(name) = name {
        return set_current_directory(machine, name).map(|()| Value::UNSPECIFIED);
    }
    let path = ask(machine, &[], |posix| posix.real_path("."))?;
    machine.heap.string(&text_of(path)).map(Value::from)
}

fn pid(machine: &mut Machine) -> Outcome<usize> {
    ask(machine, &[], |posix| Ok(posix.process_id() as usize))
}

fn nice(machine: &mut Machine, change: Option<Value>) -> Outcome<Value> {
    let small = |change: Value| {
        change
            .as_fixnum()
            .map(|n| n.clamp(-40, 40) as i32)
            .ok_or_else(|| Failure::expected("an integer", change))
    };
    let amount = change.map_or(Ok(1), small)?;
    let niceness = ask(machine, change.as_slice(), |_| Ok(process::nice(amount)?))?;
    machine.heap.integer(&niceness.into())
}

fn supplementary_gids(machine: &mut Machine) -> Outcome<Value> {
    let groups = ask(machine, &[], |_| Ok(process::getgroups()?))?;
    machine.heap.list(groups.iter().map(|group| Value::index(group.as_raw() as usize)))
}

/// Finds an entry of a database by its number or its name.
fn look_up<T>(
    who: &str,
    key: Value,
    by_number: impl FnOnce(u32) -> nix::Result<Option<T>>,
    by_name: impl FnOnce(&str) -> nix::Result<Option<T>>,
) -> Outcome<Option<T>> {
    let found = match (key.as_string(), usize::from_value(key)) {
        (Some(name), _) => by_name(&name.to_text()),
        (_, Some(number)) => u32::try_from(number).map_or(Ok(None), by_number),
        _ => return Err(Failure::expected("a number or a name", key).named(who)),
    };
    found.map_err(|error| file_error(&error.into(), &[key]).named(who))
}

/// A vector of some strings, then some numbers.
fn entry(heap: &mut Heap, texts: &[String], numbers: &[u32]) -> Outcome<Vector> {
    let mut fields =
        texts.iter().map(|text| heap.string(text).map(Value::from)).collect::<Outcome<Vec<_>>>()?;
    fields.extend(numbers.iter().map(|&number| Value::index(number as usize)));
    heap.vector(fields.len(), fields)
}

fn user_info(machine: &mut Machine, key: Value) -> Outcome<Option<Vector>> {
    let Some(user) = look_up("user-info", key, |n| User::from_uid(Uid::from_raw(n)), User::from_name)? else {
        return Ok(None);
    };
    let texts =
        [user.name, text_of(user.dir), text_of(user.shell), user.gecos.to_string_lossy().into_owned()];
    entry(&mut machine.heap, &texts, &[user.uid.as_raw(), user.gid.as_raw()]).map(Some)
}

fn group_info(machine: &mut Machine, key: Value) -> Outcome<Option<Vector>> {
    let group = look_up("group-info", key, |n| Group::from_gid(Gid::from_raw(n)), Group::from_name)?;
    group.map(|group| entry(&mut machine.heap, &[group.name], &[group.gid.as_raw()])).transpose()
}

fn change_variable(machine: &mut Machine, name: Str, value: Option<Str>) -> Outcome<()> {
    let (text, value) = (name.to_text(), value.map(Str::to_text));
    let is_valid =
        !text.is_empty() && !text.contains(['=', '\0']) && value.iter().all(|it| !it.contains('\0'));
    ask(machine, &[name.into()], |posix| {
        is_valid.then(|| posix.set_variable(&text, value.as_deref())).ok_or(Errno::INVAL.into())
    })
}

fn set_variable(machine: &mut Machine, name: Str, value: Str) -> Outcome<()> {
    change_variable(machine, name, Some(value))
}

fn delete_variable(machine: &mut Machine, name: Str) -> Outcome<()> {
    change_variable(machine, name, None)
}

fn is_terminal(_: &mut Machine, port: PortRef) -> Outcome<bool> {
    Ok(port.port().borrow().descriptor().is_some_and(rustix::termios::isatty))
}
