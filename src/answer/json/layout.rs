//! JSON with one field, step or given to a line: easy to read, to search and to compare.

use std::io::{self, Write};

use serde::Serialize;
use serde_json::ser::Formatter;

pub fn write(value: &impl Serialize, out: impl Write) -> io::Result<()> {
    // JSON is written in tiny pieces, which are cheap only if the writer's type is known.
    let mut out = io::BufWriter::with_capacity(1 << 16, out);
    value.serialize(&mut serde_json::Serializer::with_formatter(&mut out, LinePerItem::default()))?;
    out.write_all(b"\n")?;
    out.flush()
}

#[derive(Default)]
struct LinePerItem {
    depth: usize,
    has_items: bool,
}

impl LinePerItem {
    fn open<W: Write + ?Sized>(&mut self, out: &mut W, bracket: &[u8]) -> io::Result<()> {
        (self.depth, self.has_items) = (self.depth + 1, false);
        out.write_all(bracket)
    }

    fn item<W: Write + ?Sized>(&mut self, out: &mut W, first: bool, broken_at: usize) -> io::Result<()> {
        self.has_items = true;
        match (self.depth == broken_at, first) {
            (true, _) => out.write_all(&b",\n    "[usize::from(first)..2 + 2 * broken_at]),
            (false, false) => out.write_all(b", "),
            (false, true) => Ok(()),
        }
    }

    fn close<W: Write + ?Sized>(&mut self, out: &mut W, bracket: &[u8], broken_at: usize) -> io::Result<()> {
        if self.depth == broken_at && self.has_items {
            out.write_all(&b"\n  "[..2 * broken_at - 1])?;
        }
        (self.depth, self.has_items) = (self.depth - 1, true);
        out.write_all(bracket)
    }
}

impl Formatter for LinePerItem {
    fn begin_object<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        self.open(out, b"{")
    }

    fn begin_object_key<W: Write + ?Sized>(&mut self, out: &mut W, first: bool) -> io::Result<()> {
        self.item(out, first, 1)
    }

    fn begin_object_value<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        out.write_all(b": ")
    }

    fn end_object<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        self.close(out, b"}", 1)
    }

    fn begin_array<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        self.open(out, b"[")
    }

    fn begin_array_value<W: Write + ?Sized>(&mut self, out: &mut W, first: bool) -> io::Result<()> {
        self.item(out, first, 2)
    }

    fn end_array<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        self.close(out, b"]", 2)
    }
}
