//! The rows of a table, as RFC 4180 and spreadsheets write them.
//!
//! `csv_core` finds the fields. It accepts anything, so this checks the quotes, since one that is
//! misplaced would join rows without a word.

use csv_core::{ReadRecordResult, Reader, ReaderBuilder};

use super::Input;
use crate::{ErrorKind, Failure, Heap, Outcome, Value};

/// The separators that are recognized unasked, the likeliest first.
const SEPARATORS: [u8; 3] = *b",;\t";
/// So many rows may be looked at to choose among them.
const SAMPLE_ROWS: usize = 10;

/// What a port remembers from one row to the next.
struct Rows {
    separator: u8,
    reader: Reader,
    text: Vec<u8>,
    ends: Vec<usize>,
}

/// How often a row has each separator outside quotes.
#[derive(Clone, Copy, Default)]
struct Census {
    counts: [usize; SEPARATORS.len()],
    /// The commas that stand between digits, and so may be decimal ones.
    in_numbers: usize,
}

impl Input<'_> {
    /// The next row as a list of strings, or the end-of-file object. Blank rows are passed.
    pub fn csv_row(&mut self, heap: &mut Heap, separator: Option<u8>) -> Outcome<Value> {
        self.skip_mark()?;
        let known = self.inlet.rows.take().and_then(|rows| rows.downcast::<Rows>().ok());
        let known = known.filter(|rows| separator.is_none_or(|it| it == rows.separator));
        let mut rows = match known {
            Some(rows) => rows,
            None => {
                let declared = self.declared_separator()?;
                let separator = separator.or(declared).map_or_else(|| self.likely_separator(), Ok)?;
                let reader = ReaderBuilder::new().delimiter(separator).build();
                Box::new(Rows { separator, reader, text: vec![0; 256], ends: vec![0; 16] })
            }
        };
        let row = self.row_by(&mut rows, heap);
        // A row that failed half way has left the reader inside it.
        if row.is_err() {
            rows.reader.reset();
        }
        self.inlet.rows = Some(rows);
        row
    }

    fn row_by(&mut self, rows: &mut Rows, heap: &mut Heap) -> Outcome<Value> {
        self.pass_blank_rows(rows.separator)?;
        if self.unread().is_empty() {
            self.take_unless_end(0, true);
            return Ok(Value::EOF);
        }
        let (size, count) = self.split(rows)?;
        let fault = self.fault_in(size, rows.separator, count.is_some());
        let is_ascii = self.unread()[..size].is_ascii();
        self.take_line(size);
        fault.map_or(Ok(()), Err)?;
        let ends = &rows.ends[..count.unwrap_or(0)];
        (0..ends.len()).try_rfold(Value::NULL, |rest, index| {
            let field = &rows.text[if index == 0 { 0 } else { ends[index - 1] }..ends[index]];
            let field = if is_ascii { heap.latin1_string(field) } else { heap.utf8_string(field) }?;
            Ok(heap.cons(field.into(), rest)?.into())
        })
    }

    /// A spreadsheet saves a blank row as its separators.
    fn pass_blank_rows(&mut self, separator: u8) -> Outcome<()> {
        let mut size = 0;
        loop {
            match self.byte_at(size)? {
                Some(b'\n' | b'\r') => _ = self.take(std::mem::take(&mut size) + 1),
                Some(byte) if byte == separator || byte == b' ' => size += 1,
                Some(_) => return Ok(()),
                None => return Ok(_ = self.take(size)),
            }
        }
    }

    /// The size of the next row, and the count of its fields unless the input ends inside quotes.
    fn split(&mut self, rows: &mut Rows) -> Outcome<(usize, Option<usize>)> {
        let (mut size, mut filled, mut count) = (0, 0, 0);
        loop {
            let has_ended = size == self.unread().len() && !self.fill()?;
            let input = if has_ended { b"\n" } else { &self.unread()[size..] };
            let (result, used, written, ended) =
                rows.reader.read_record(input, &mut rows.text[filled..], &mut rows.ends[count..]);
            (size, filled, count) =
                (if has_ended { size } else { size + used }, filled + written, count + ended);
            match result {
                ReadRecordResult::Record | ReadRecordResult::End => return Ok((size, Some(count))),
                ReadRecordResult::InputEmpty if has_ended => return Ok((size, None)),
                ReadRecordResult::InputEmpty => {}
                ReadRecordResult::OutputFull => rows.text.resize(2 * rows.text.len(), 0),
                ReadRecordResult::OutputEndsFull => rows.ends.resize(2 * rows.ends.len(), 0),
            }
        }
    }

    fn fault_in(&self, size: usize, separator: u8, is_closed: bool) -> Option<Failure> {
        let row = &self.unread()[..size];
        if let Err(error) = str::from_utf8(row) {
            return Some(self.not_text(error.valid_up_to()));
        }
        memchr::memchr2(b'"', 0, row)?;
        let (offset, complaint) = match memchr::memchr(0, row) {
            Some(null) => (null, "there is a null character, as in UTF-16 that has no byte-order mark"),
            None => misplaced_quote(row, separator, is_closed)?,
        };
        Some(Failure::error(format!("{}: {complaint}", self.place(offset)), &[]).of_kind(ErrorKind::Read))
    }

    /// Takes a first line such as `sep=;`, which Excel heeds.
    fn declared_separator(&mut self) -> Outcome<Option<u8>> {
        for (offset, &expected) in b"sep=".iter().enumerate() {
            if self.byte_at(offset)? != Some(expected) {
                return Ok(None);
            }
        }
        let Some(separator) = self.byte_at(4)?.filter(|it| it.is_ascii_punctuation() || *it == b'\t') else {
            return Ok(None);
        };
        let is_alone = matches!(self.byte_at(5)?, Some(b'\n' | b'\r'));
        Ok(is_alone.then(|| self.take(6)).map(|_| separator))
    }

    /// The only separator of the first row, or else the one that the first rows agree on. Titles have none.
    fn likely_separator(&mut self) -> Outcome<u8> {
        let (mut sample, mut offset, mut titles) = (Vec::<Census>::new(), 0, 0);
        while sample.len() + titles < SAMPLE_ROWS
            && let Some(census) = self.census(&mut offset)?
        {
            let mut present = (0..SEPARATORS.len()).filter(|&which| census.counts[which] > 0);
            match (present.next(), present.next()) {
                (None, _) if sample.is_empty() => titles += 1,
                (Some(only), None) if sample.is_empty() && titles == 0 => return Ok(SEPARATORS[only]),
                _ => sample.push(census),
            }
        }
        // A title may have a stray separator too, so the later rows have the say.
        let sample = &sample[sample.len().saturating_sub(SAMPLE_ROWS / 2)..];
        let is_steady = |&which: &usize| {
            sample.len() > usize::from(titles > 0)
                && sample
                    .iter()
                    .all(|row| row.counts[which] > 0 && row.counts[which] == sample[0].counts[which])
        };
        let steady: Vec<usize> = (0..SEPARATORS.len()).filter(is_steady).collect();
        let commas_are_decimal = sample.iter().all(|row| row.in_numbers == row.counts[0]);
        Ok(SEPARATORS[match steady[..] {
            [0, other, ..] if commas_are_decimal => other,
            _ => steady.first().copied().unwrap_or(0),
        }])
    }

    /// Counts the separators of the next row that is not blank, and moves `offset` past it.
    fn census(&mut self, offset: &mut usize) -> Outcome<Option<Census>> {
        let (mut census, mut is_quoted, mut before) = (None::<Census>, false, [0_u8; 2]);
        while let Some(byte) = self.byte_at(*offset)? {
            *offset += 1;
            match byte {
                b'\n' | b'\r' if !is_quoted && census.is_some() => break,
                b'\n' | b'\r' if !is_quoted => continue,
                b'"' => is_quoted = !is_quoted,
                _ => {}
            }
            let census = census.get_or_insert_default();
            if !is_quoted {
                census
                    .counts
                    .iter_mut()
                    .zip(SEPARATORS)
                    .for_each(|(count, it)| *count += usize::from(it == byte));
                census.in_numbers +=
                    usize::from(before[0].is_ascii_digit() && before[1] == b',' && byte.is_ascii_digit());
            }
            before = [before[1], byte];
        }
        Ok(census)
    }
}

/// The offset of the quote that opens a faulty field. One inside a field that has no quotes is plain text.
fn misplaced_quote(row: &[u8], separator: u8, is_closed: bool) -> Option<(usize, &'static str)> {
    let mut quotes = memchr::memchr_iter(b'"', row).peekable();
    let spaces_before =
        |at: usize| row[..at].iter().rev().take_while(|&&it| it == b' ' && it != separator).count();
    let starts_field = |at: usize| at == 0 || row[at - 1] == separator;
    while let Some(opening) = quotes.find(|&at| starts_field(at - spaces_before(at))) {
        if !starts_field(opening) {
            let mut inside = row[opening + 1..].iter().take_while(|&&byte| byte != separator);
            if inside.any(|&byte| byte == b'"') {
                continue;
            }
            return Some((opening, "a space comes before a field's opening quote, which so does not count"));
        }
        let closing = loop {
            let Some(at) = quotes.next() else {
                return (!is_closed).then_some((opening, "a quote opens a field and is never closed"));
            };
            if quotes.next_if_eq(&(at + 1)).is_none() {
                break at;
            }
        };
        let after = row[closing + 1..].iter().find(|&&byte| byte != b' ' || byte == separator);
        if after.is_some_and(|&byte| ![separator, b'\n', b'\r'].contains(&byte)) {
            return Some((
                opening,
                "a quoted field goes on after its closing quote; a quote inside one is written twice",
            ));
        }
    }
    None
}
