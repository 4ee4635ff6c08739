//! How much memory a program may use.

use std::path::Path;
use std::sync::LazyLock;
use std::{fmt, fs};

use rustix::process::{Resource, getrlimit};

use crate::layout::REGION_BITS;
use crate::processor::CODE_BYTES;

/// Address space left to the compiler, its threads and the C allocator.
const HOST_BYTES: usize = 700 << 20;
/// The part of that which is writable, and so counts as data.
const HOST_DATA_BYTES: usize = 128 << 20;

/// The machine's memory, or its container's.
static MEMORY: LazyLock<usize> = LazyLock::new(|| {
    let machine = rustix::system::sysinfo();
    let groups = fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    group_limits(Path::new("/sys/fs/cgroup"), &groups)
        .fold(machine.totalram as usize * machine.mem_unit as usize, usize::min)
});

/// The limits on memory of a process's control groups and of those around them, in either version.
fn group_limits(root: &Path, groups: &str) -> impl Iterator<Item = usize> {
    let hierarchies = groups.lines().filter_map(|line| match line.split_once(':')?.1.split_once(":/")? {
        ("", group) => Some(("", group, "memory.max")),
        ("memory", group) => Some(("memory", group, "memory.limit_in_bytes")),
        _ => None,
    });
    hierarchies.flat_map(move |(mount, group, file)| {
        let limit = move |group| {
            fs::read_to_string(root.join(mount).join(group).join(file)).ok()?.trim().parse().ok()
        };
        Path::new(group).ancestors().filter_map(limit)
    })
}

/// What `ulimit` allows.
fn allowance(resource: Resource) -> usize {
    getrlimit(resource).current.map_or(usize::MAX, |bytes| bytes as usize)
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Limits {
    pub heap_bytes: Option<usize>,
    pub stack_bytes: Option<usize>,
    /// Collect at every opportunity, to expose a value that the collector does not know about.
    pub stress: bool,
    /// Whether a message may tell the user of the command line's flags, which an embedder does not have.
    pub names_flags: bool,
}

impl Limits {
    /// By default 1 GiB, or a quarter of the memory or of what `ulimit` allows, if that is less.
    pub(crate) fn stack(&self) -> Limit {
        let default = || {
            (MEMORY.min(allowance(Resource::As)).min(allowance(Resource::Data)) / 4).min(1 << 30) >> 20 << 20
        };
        let bytes = self.stack_bytes.unwrap_or_else(default).max(16 << 10);
        Limit { bytes, flag: self.names_flags.then_some("--max-stack") }
    }

    /// By default a third of the memory, or half of what `ulimit` leaves, since the old space reserves twice its limit.
    pub(crate) fn heap(&self) -> Limit {
        let default = || (*MEMORY / 3).min(self.heap_addresses() / 2) >> 20 << 20;
        let bytes = self.heap_bytes.unwrap_or_else(default).clamp(256 << 10, 1 << 44);
        Limit { bytes, flag: self.names_flags.then_some("--max-heap") }
    }

    /// What `ulimit` leaves for the old space.
    pub(crate) fn heap_addresses(&self) -> usize {
        let reserved = self.stack().bytes.saturating_add(1 << REGION_BITS);
        let left = |resource, host| allowance(resource).saturating_sub(reserved).saturating_sub(host);
        left(Resource::As, CODE_BYTES + HOST_BYTES).min(left(Resource::Data, HOST_DATA_BYTES)).max(128 << 20)
    }
}

/// A limit as a message gives it: the size, and any flag that raises it.
#[derive(Clone, Copy)]
pub struct Limit {
    pub bytes: usize,
    flag: Option<&'static str>,
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", Bytes(self.bytes))?;
        self.flag.map_or(Ok(()), |flag| write!(f, " ({flag} raises the limit)"))
    }
}

/// Prints a size in the largest unit that divides it.
pub struct Bytes(pub usize);

impl fmt::Display for Bytes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match [(30, "GiB"), (20, "MiB"), (10, "KiB")]
            .into_iter()
            .find(|(bits, _)| self.0.trailing_zeros() >= *bits)
        {
            Some((bits, unit)) => write!(f, "{} {unit}", self.0 >> bits),
            None => write!(f, "{} bytes", self.0),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_enclosing_control_group_has_its_say() {
        let root = tempfile::tempdir().unwrap();
        let files = [
            ("a/b/memory.max", "max\n"),
            ("a/memory.max", "300\n"),
            ("memory/memory.limit_in_bytes", "700\n"),
        ];
        for (name, limit) in files {
            let path = root.path().join(name);
            fs::create_dir_all(path.parent().unwrap()).and_then(|()| fs::write(path, limit)).unwrap();
        }
        let limits = |groups| group_limits(root.path(), groups).collect::<Vec<_>>();
        assert_eq!(limits("0::/a/b\n"), [300]);
        assert_eq!(limits("4:memory:/seen/only/outside\n3:cpu:/a\n0::/\n"), [700]);
    }
}
