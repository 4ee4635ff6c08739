//! Where a port is in its file or its bytes. The position of a textual port counts bytes too.

use std::io::{self, SeekFrom};

use super::output::Outlet;
use super::{Content, Port, reason};
use crate::{ErrorKind, Failure, Outcome, Value};

impl Port {
    /// Pipes and terminals have none.
    pub fn position(&mut self) -> Option<u64> {
        if self.open {
            self.recode();
        }
        let here = SeekFrom::Current(0);
        match (&mut self.inlet, &mut self.outlet) {
            _ if !self.open => None,
            (Some(inlet), _) => match &mut inlet.source {
                Some(source) => {
                    source.seek_to(here).ok()?.checked_sub((inlet.filled - self.window.input.position) as u64)
                }
                None => Some(self.window.input.position as u64),
            },
            (_, Some(Outlet::Stream(stream))) => {
                Some(stream.sink.seek_to(here).ok()? + self.window.output.position as u64)
            }
            _ => Some(self.window.output.position as u64),
        }
    }

    /// To write over part of a character would leave a string port with bytes that are not text.
    pub fn can_be_positioned(&mut self) -> bool {
        self.position().is_some() && self.accumulated(Content::Text).is_none()
    }

    pub fn set_position(&mut self, position: usize) -> Outcome<()> {
        self.flush()?;
        if self.open {
            self.recode();
        }
        let (place, within) = (SeekFrom::Start(position as u64), |end| (position <= end).then_some(position));
        let beyond = || io::Error::other("it is past the end");
        let moved = match (&mut self.inlet, &mut self.outlet) {
            (Some(inlet), _) => match &mut inlet.source {
                Some(source) => {
                    source.seek_to(place).map(|_| inlet.start_afresh(&mut self.window.input, position))
                }
                None => within(inlet.filled).map(|it| self.window.input.position = it).ok_or_else(beyond),
            },
            (_, Some(Outlet::Stream(stream))) => stream.sink.seek_to(place).map(drop),
            _ => {
                self.furthest = self.furthest.max(self.window.output.position);
                within(self.furthest).map(|it| self.window.output.position = it).ok_or_else(beyond)
            }
        };
        let failure = |error| Failure::error(format!("{}:", reason(&error)), &[Value::index(position)]);
        moved.map_err(|error| failure(error).of_kind(ErrorKind::Position))
    }

    /// Empties an output port in memory.
    pub fn clear(&mut self) {
        if matches!(self.outlet, Some(Outlet::Memory)) {
            (self.window.output.position, self.furthest) = (0, 0);
        }
    }
}
