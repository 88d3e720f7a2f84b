//! Large values that are made from a file alone, or from one problem. All the tasks of a run share one, and later runs find it in the cache.

use std::any::Any;
use std::collections::HashMap;
use std::io;
use std::sync::{Arc, Mutex, TryLockError};
use std::time::Duration;

use postcard::de_flavors::{Flavor, Slice};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::{BUILD, Cache, Digest, File, Namespace, digest};
use crate::control::{Cancel, locked};
use crate::fault::Result;

/// A run can be stopped between two blobs of a value. The last is shorter, and may be empty.
const BYTES_IN_A_BLOB: usize = 8 << 20;

type Slot = Mutex<Option<Result<Arc<dyn Any + Send + Sync>>>>;

#[derive(Default)]
pub struct Memo {
    slots: Mutex<HashMap<Digest, Arc<Slot>>>,
    cache: Option<Cache>,
    /// Whether what the cache holds is made again.
    is_forced: bool,
}

impl Memo {
    pub fn with_cache(cache: Cache, is_forced: bool) -> Self {
        Self { cache: Some(cache), is_forced, ..Self::default() }
    }

    /// The one value of this type for the content of `file`. A fault is remembered too, until the run ends.
    pub fn of<T>(&self, file: &File, cancel: &Cancel, make: impl FnOnce() -> Result<T>) -> Result<Arc<T>>
    where
        T: Serialize + DeserializeOwned + Send + Sync + 'static,
    {
        self.of_content(&file.digest, cancel, make)
    }

    /// The same for a value that is made from whatever has the digest `content`.
    pub fn of_content<T>(&self, content: &Digest, cancel: &Cancel, make: impl FnOnce() -> Result<T>) -> Result<Arc<T>>
    where
        T: Serialize + DeserializeOwned + Send + Sync + 'static,
    {
        let key = digest(&[BUILD.as_bytes(), content, std::any::type_name::<T>().as_bytes()].concat());
        let slot = locked(&self.slots).entry(key).or_default().clone();
        let mut value = loop {
            cancel.proceed()?;
            match slot.try_lock() {
                Ok(value) => break value,
                Err(TryLockError::Poisoned(poisoned)) => break poisoned.into_inner(),
                // Another task is making it, and this thread can take a share of its parallel loops.
                Err(TryLockError::WouldBlock) if rayon::yield_now() == Some(rayon::Yield::Executed) => {}
                Err(TryLockError::WouldBlock) => std::thread::sleep(Duration::from_millis(1)),
            }
        };
        let value = value.get_or_insert_with(|| Ok(Arc::new(self.recall_or_make(&key, cancel, make)?))).clone()?;
        Ok(value.downcast().expect("the key has the type's name"))
    }

    fn recall_or_make<T: Serialize + DeserializeOwned>(
        &self,
        key: &Digest,
        cancel: &Cancel,
        make: impl FnOnce() -> Result<T>,
    ) -> Result<T> {
        let Some(cache) = &self.cache else { return make() };
        if !self.is_forced
            && let Some(value) = recall(cache, key, cancel)
        {
            return Ok(value);
        }
        cancel.proceed()?;
        let value = make()?;
        // The value is good without the cache. One that takes nothing is reported when it refuses the task's result.
        let writer = BlobWriter { cache, key, cancel, written: 0, blob: Vec::new() };
        if let Ok(mut writer) = postcard::to_io(&value, writer) {
            writer.put().ok();
        }
        Ok(value)
    }
}

fn blob_key(key: &Digest, index: usize) -> Digest {
    digest(&[&key[..], &(index as u64).to_le_bytes()].concat())
}

/// `None` if a blob is missing, or the run is stopped first.
fn recall<T: DeserializeOwned>(cache: &Cache, key: &Digest, cancel: &Cancel) -> Option<T> {
    let mut bytes = Vec::new();
    for index in cancel.until_raised(0..) {
        let blob = cache.get(Namespace::Blobs, &blob_key(key, index))?;
        bytes.extend_from_slice(&blob);
        if blob.len() < BYTES_IN_A_BLOB {
            break;
        }
    }
    T::deserialize(&mut postcard::Deserializer::from_flavor(Stoppable { bytes: Slice::new(&bytes), cancel })).ok()
}

struct BlobWriter<'a> {
    cache: &'a Cache,
    key: &'a Digest,
    cancel: &'a Cancel,
    written: usize,
    blob: Vec<u8>,
}

impl BlobWriter<'_> {
    fn put(&mut self) -> io::Result<()> {
        self.cancel.proceed().map_err(io::Error::other)?;
        self.cache.put(Namespace::Blobs, &blob_key(self.key, self.written), &self.blob)?;
        self.written += 1;
        self.blob.clear();
        Ok(())
    }
}

impl io::Write for BlobWriter<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let taken = bytes.len().min(BYTES_IN_A_BLOB - self.blob.len());
        self.blob.extend_from_slice(&bytes[..taken]);
        if self.blob.len() == BYTES_IN_A_BLOB {
            self.put()?;
        }
        Ok(taken)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Bytes that end as soon as the run is stopped.
struct Stoppable<'a> {
    bytes: Slice<'a>,
    cancel: &'a Cancel,
}

impl<'a> Flavor<'a> for Stoppable<'a> {
    type Remainder = &'a [u8];
    type Source = &'a [u8];

    fn pop(&mut self) -> postcard::Result<u8> {
        if self.cancel.is_raised() { Err(postcard::Error::DeserializeUnexpectedEnd) } else { self.bytes.pop() }
    }

    fn try_take_n(&mut self, count: usize) -> postcard::Result<&'a [u8]> {
        self.bytes.try_take_n(count)
    }

    fn finalize(self) -> postcard::Result<&'a [u8]> {
        self.bytes.finalize()
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

    use super::*;

    #[test]
    fn a_value_is_made_once_for_all_threads_and_runs_unless_forced_or_of_other_bytes() {
        let folder = tempfile::tempdir().unwrap();
        let made = AtomicUsize::new(0);
        let text = "a".repeat(BYTES_IN_A_BLOB + 1);
        let made_after_run = |content: &[u8], is_forced: bool| {
            let memo = Memo::with_cache(Cache::new(folder.path()), is_forced);
            let file = File { name: "map".into(), bytes: content.to_vec(), digest: digest(content) };
            let make = || {
                made.fetch_add(1, Relaxed);
                Ok(text.clone())
            };
            std::thread::scope(|scope| {
                for _ in 0..4 {
                    scope.spawn(|| assert!(*memo.of(&file, &Cancel::default(), make).unwrap() == text));
                }
            });
            made.load(Relaxed)
        };
        assert_eq!(made_after_run(b"old", false), 1);
        assert_eq!(made_after_run(b"old", false), 1);
        assert_eq!(made_after_run(b"old", true), 2);
        assert_eq!(made_after_run(b"new", false), 3);
    }
}
