//! Text in another encoding, turned into UTF-8 on its way to a port.

use std::collections::VecDeque;
use std::io::{self, Read};
use std::os::fd::BorrowedFd;

use encoding_rs::{Decoder, DecoderResult, Encoding};

use crate::os::Source;

const PIECE_BYTES: usize = 16 << 10;

pub struct Decoded {
    source: Box<dyn Source>,
    decoder: Option<Decoder>,
    encoding: &'static Encoding,
    /// What has come from the source and is still to be decoded.
    raw: Vec<u8>,
    text: VecDeque<u8>,
    /// Whether bytes that are not of the encoding follow the text.
    is_broken: bool,
}

impl Decoded {
    /// `raw` is what has been read from the source already. A byte-order mark overrides the encoding.
    pub fn new(source: Box<dyn Source>, encoding: &'static Encoding, raw: Vec<u8>) -> Decoded {
        Decoded {
            source,
            decoder: Some(encoding.new_decoder()),
            encoding,
            raw,
            text: VecDeque::new(),
            is_broken: false,
        }
    }
}

impl Read for Decoded {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.text.is_empty() {
            if std::mem::take(&mut self.is_broken) {
                return Err(io::Error::other(format!("it has bytes that are not {}", self.encoding.name())));
            }
            let Some(decoder) = &mut self.decoder else { break };
            if self.raw.is_empty() {
                let mut piece = vec![0; PIECE_BYTES];
                let count = self.source.read(&mut piece)?;
                self.raw.extend(&piece[..count]);
            }
            let is_last = self.raw.is_empty();
            let mut text = String::with_capacity(decoder.max_utf8_buffer_length(self.raw.len()).unwrap_or(0));
            let (result, used) = decoder.decode_to_string_without_replacement(&self.raw, &mut text, is_last);
            self.raw.drain(..used);
            self.text = text.into_bytes().into();
            self.is_broken = matches!(result, DecoderResult::Malformed(..));
            self.decoder.take_if(|_| is_last);
        }
        self.text.read(buffer)
    }
}

impl Source for Decoded {
    fn is_ready(&mut self) -> bool {
        !self.text.is_empty() || !self.raw.is_empty() || self.source.is_ready()
    }

    fn descriptor(&self) -> Option<BorrowedFd<'_>> {
        self.source.descriptor()
    }

    fn close(self: Box<Self>) -> io::Result<()> {
        self.source.close()
    }
}
