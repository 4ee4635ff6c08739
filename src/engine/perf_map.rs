//! Names compiled code for Linux's `perf`.

use std::fmt::Write as _;
use std::fs::File;
use std::io::{self, Write};
use std::os::unix::fs::OpenOptionsExt;

use thence_backend::CodeRange;
use thence_runtime::processor::Stub;

use super::Engine;

/// The file in which `perf` looks for the names of code that a process has made.
pub struct PerfMap {
    file: File,
    /// How many functions it lists.
    listed: usize,
}

impl PerfMap {
    pub fn path() -> String {
        format!("/tmp/perf-{}.map", std::process::id())
    }

    /// Anyone can foresee the name, so whatever has it already is replaced and never opened.
    pub fn create() -> io::Result<PerfMap> {
        _ = std::fs::remove_file(PerfMap::path());
        let file = File::options().write(true).create_new(true).mode(0o644).open(PerfMap::path())?;
        Ok(PerfMap { file, listed: 0 })
    }
}

impl Engine {
    /// Adds the code that has been loaded since the last time.
    pub(super) fn extend_perf_map(&mut self) {
        let Some(listed) = self.perf_map.as_ref().map(|map| map.listed) else { return };
        let mut text = String::new();
        let mut list = |addresses: std::ops::Range<usize>, name: String| {
            _ = writeln!(text, "{:x} {:x} {}", addresses.start, addresses.len(), name.replace('\n', " "));
        };
        for &stub in Stub::ALL.iter().filter(|_| listed == 0) {
            list(stub.addresses(self.jit.stubs_address()), format!("stub {stub:?}"));
        }
        for code in &self.jit.code()[listed..] {
            list(code.addresses.clone(), self.name_of(code));
        }
        if let Some(map) = &mut self.perf_map {
            map.listed = self.jit.code().len();
            // Without these lines `perf` shows addresses, which is no reason to stop the program.
            _ = map.file.write_all(text.as_bytes());
        }
    }

    fn name_of(&self, code: &CodeRange) -> String {
        let origin = self.jit.origin(code.sites[0].1);
        let home =
            origin.and_then(|(origins, origin)| Some(origins.homes[origins.places(origin).next()?.home]));
        let Some(home) = home.filter(|home| home.parent.is_some()) else { return "top level".to_owned() };
        let name = home.name.map_or("lambda", |name| name.name());
        match self.frontend.sources().locate(home.span) {
            Some(location) => format!("{name} {}:{}", location.file, location.line),
            None => name.to_owned(),
        }
    }
}
