//! The making of an engine.

use std::fmt;
use std::path::PathBuf;

use thence_runtime::os::{System, text_of};

use super::engine::Engine;
use super::error::{Error, Result};
use super::value::Shared;
use crate::engine::{Engine as Driver, Settings};

/// The settings of an engine that is yet to be made. [`Engine::builder`] gives the defaults.
#[derive(Clone, Default)]
#[must_use]
pub struct Builder(Settings);

impl Builder {
    /// Limits the heap to so many bytes. The default is a third of the machine's or the container's memory.
    pub fn max_heap(mut self, bytes: usize) -> Builder {
        self.0.limits.heap_bytes = Some(bytes);
        self
    }

    /// Limits Scheme's stack to so many bytes. The default is 1 GiB, which costs memory only as it is used.
    pub fn max_stack(mut self, bytes: usize) -> Builder {
        self.0.limits.stack_bytes = Some(bytes);
        self
    }

    /// Adds a folder under which `import` looks for libraries, after the working directory.
    pub fn library_path(mut self, folder: impl Into<PathBuf>) -> Builder {
        self.0.search_path.push(folder.into());
        self
    }

    /// Makes the engine.
    ///
    /// # Errors
    /// The process has too little address space left.
    pub fn build(self) -> Result<Engine> {
        let command_line = std::env::args_os().map(text_of).collect();
        let mut driver = Driver::new(self.0, Box::new(System::new(command_line))).map_err(Error::new)?;
        driver.jit.interruptible = true;
        let interrupter = driver.machine().interrupter();
        let (functions, wrapper, raised) = Default::default();
        Ok(Engine { shared: Shared::new(driver), functions, registered: 0, wrapper, interrupter, raised })
    }
}

impl fmt::Debug for Builder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Builder")
            .field("max_heap", &self.0.limits.heap_bytes)
            .field("max_stack", &self.0.limits.stack_bytes)
            .field("library_path", &self.0.search_path)
            .finish()
    }
}
