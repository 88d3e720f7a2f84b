//! The blocks of a PBF file, which are decoded side by side.

use std::io::Cursor;
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use osmpbf::{Blob, BlobReader, BlobType, HeaderBlock, PrimitiveBlock};
use rayon::prelude::*;

use crate::fault::{Error, Fault, Place, Result};
use crate::formats::Input;

/// In bytes.
const LARGEST_EXTRACT: usize = 1024 << 20;
/// How every file starts, after the four bytes of a length: with the type of its first block.
const SIGNATURE: &[u8] = b"\x0a\x09OSMHeader";
const DOWNLOAD_AGAIN: &str = "download it again";

/// The bytes of the file that are one block.
pub type Span = Range<usize>;

/// What is wrong within a block.
pub struct Damage(pub String);

pub struct Blocks<'a> {
    input: Input<'a>,
    /// Those that hold nodes, ways and relations.
    pub spans: Vec<Span>,
}

impl<'a> Blocks<'a> {
    pub fn new(input: Input<'a>) -> Result<Self> {
        let mut blocks = Self { input, spans: Vec::new() };
        let size = input.bytes.len();
        if size > LARGEST_EXTRACT {
            let message =
                format!("it has {} MB, and the limit is {} MB", size.div_ceil(1 << 20), LARGEST_EXTRACT >> 20);
            return Err(blocks.fault(message, "take a smaller region, or cut one out with `osmium extract`"));
        }
        if !input.bytes.get(4..).is_some_and(|rest| rest.starts_with(SIGNATURE)) {
            let (what, help) = other_kind(input.bytes);
            return Err(blocks.fault(format!("this is not an OpenStreetMap extract in the PBF format{what}"), help));
        }
        let mut start = 0;
        while start < size {
            input.cancel.proceed()?;
            start = blocks.add(start)?;
        }
        Ok(blocks)
    }

    /// Takes in the block that begins at `start`, and says where it ends.
    fn add(&mut self, start: usize) -> Result<usize> {
        let rest = &self.input.bytes[start..];
        let cut_off = || {
            let message = format!("the file is cut off: it ends within a block, after {} bytes", start + rest.len());
            self.fault(message, DOWNLOAD_AGAIN)
        };
        let header_size = u32::from_be_bytes(*rest.first_chunk().ok_or_else(cut_off)?) as usize;
        if header_size as u64 >= osmpbf::MAX_BLOB_HEADER_SIZE {
            return Err(self.damaged(start, "no block starts there"));
        }
        let framing = rest.get(..4 + header_size).ok_or_else(cut_off)?;
        let header = BlobReader::new_seekable(Cursor::new(framing)).ok().and_then(|mut it| it.next_header_skip_blob());
        let Some(Ok((header, _))) = header else { return Err(self.damaged(start, "no block starts there")) };
        let Ok(body_size) = usize::try_from(header.get_blob_size()) else {
            return Err(self.damaged(start, "the block has no size"));
        };
        let span = start..start + framing.len() + body_size;
        if span.len() > rest.len() {
            return Err(cut_off());
        }
        match header.blob_type() {
            BlobType::OsmHeader => self.check_features(&self.decoded(&span, Blob::to_headerblock)?)?,
            BlobType::OsmData => self.spans.push(span.clone()),
            // The format tells readers to pass over other types.
            BlobType::Unknown(_) => {}
        }
        Ok(span.end)
    }

    fn check_features(&self, header: &HeaderBlock) -> Result<()> {
        let is_known = |feature: &&String| ["OsmSchema-V0.6", "DenseNodes"].contains(&feature.as_str());
        let unknown = header.required_features().iter().find(|feature| !is_known(feature));
        match unknown.or(header.optional_features().iter().find(|feature| *feature == "LocationsOnWays")) {
            Some(feature) => Err(self.fault(
                format!("the file has the feature `{feature}`, which slotwise cannot read"),
                "take a plain extract of today's map, without history",
            )),
            None => Ok(()),
        }
    }

    fn decoded<T>(&self, span: &Span, decode: impl Fn(&Blob) -> osmpbf::Result<T>) -> Result<T> {
        let blob = BlobReader::new(&self.input.bytes[span.clone()]).next().expect("a block has its length");
        blob.and_then(|blob| decode(&blob)).map_err(|cause| match cause.kind() {
            osmpbf::ErrorKind::Blob(osmpbf::BlobError::Empty) => self.fault(
                format!("the block at byte {} is empty, or compressed with something other than zlib", span.start),
                "`osmium cat FILE -o plain.osm.pbf` writes it with zlib",
            ),
            _ => self.damaged(span.start, "the block cannot be unpacked"),
        })
    }

    /// What `read` makes of each of these blocks, in their order. `progress` is told what share of them is done.
    pub fn each<T: Send>(
        &self,
        spans: &[Span],
        progress: impl Fn(f64) + Sync,
        read: impl Fn(&PrimitiveBlock) -> Result<T, Damage> + Sync,
    ) -> Result<Vec<T>> {
        let done = AtomicUsize::new(0);
        let read_one = |span: &Span| {
            self.input.cancel.proceed()?;
            let found = read(&self.decoded(span, Blob::to_primitiveblock)?);
            progress((done.fetch_add(1, Relaxed) + 1) as f64 / spans.len() as f64);
            found.map_err(|Damage(cause)| self.damaged(span.start, &cause))
        };
        // All are collected first, so that the fault that is told is the first in the file and not the first in time.
        let results: Vec<Result<T>> = spans.par_iter().map(read_one).collect();
        results.into_iter().collect()
    }

    fn damaged(&self, byte: usize, cause: &str) -> Error {
        self.fault(format!("the file is damaged at byte {byte}: {cause}"), DOWNLOAD_AGAIN)
    }

    pub fn fault(&self, message: impl Into<String>, help: &str) -> Error {
        Fault::new(message).at(Place::file(self.input.name)).help(help).into()
    }
}

/// What a file that is no PBF seems to be, and what to do about it.
fn other_kind(bytes: &[u8]) -> (&'static str, &'static str) {
    const CONVERT: &str = "download the region as `.osm.pbf`, or convert it with `osmium cat FILE -o region.osm.pbf`";
    let start = String::from_utf8_lossy(&bytes[..bytes.len().min(1000)]).to_lowercase();
    match bytes {
        [] => (": it is empty", DOWNLOAD_AGAIN),
        [0x1f, 0x8b, ..] | [b'B', b'Z', b'h', ..] | [b'P', b'K', ..] => {
            (": it is a compressed archive", "unpack it, or download the region as `.osm.pbf`")
        }
        _ if start.contains("<osm") => (": it is OpenStreetMap's XML", CONVERT),
        _ if start.contains("<html") => (": it is a web page", "save the file that the page links to"),
        _ => ("", "`path` names a file that ends in `.osm.pbf`"),
    }
}
