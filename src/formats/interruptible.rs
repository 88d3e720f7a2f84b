//! Lets a run be stopped while a library parses or writes one of its files.

use std::io::{self, Cursor, Read, Seek, SeekFrom, Write};

use crate::control::{Cancel, Control};

/// Bytes that cannot be read once the run is cancelled. The library then fails, so its caller asks
/// [`Cancel::proceed`] before it takes that for a fault of the file.
pub struct Interruptible<'a> {
    bytes: Cursor<&'a [u8]>,
    cancel: &'a Cancel,
}

impl<'a> Interruptible<'a> {
    pub fn new(bytes: &'a [u8], cancel: &'a Cancel) -> Self {
        Self { bytes: Cursor::new(bytes), cancel }
    }
}

impl Read for Interruptible<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.cancel.proceed().map_err(io::Error::other)?;
        self.bytes.read(buffer)
    }
}

impl Seek for Interruptible<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.bytes.seek(to)
    }
}

/// Takes bytes until the run is cancelled. Its caller, too, asks [`Control::proceed`] before it reports a failure.
pub struct UntilStopped<'a> {
    bytes: Cursor<Vec<u8>>,
    control: &'a Control,
}

impl<'a> UntilStopped<'a> {
    pub fn new(control: &'a Control) -> Self {
        Self { bytes: Cursor::default(), control }
    }

    pub fn into_bytes(self) -> Vec<u8> {
        self.bytes.into_inner()
    }
}

impl Write for UntilStopped<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.control.proceed().map_err(io::Error::other)?;
        self.bytes.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Seek for UntilStopped<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.bytes.seek(to)
    }
}
