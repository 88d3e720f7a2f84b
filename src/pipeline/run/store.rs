//! Cases in the cache. A distance matrix or an atlas of roads is kept once, in blobs, however many cases use it.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::io;
use std::sync::{Arc, Mutex};

use crate::control::{Cancel, Remarks, locked};
use crate::engine::{Cache, Digest, Namespace, digest};
use crate::fault::{Error, Result};
use crate::model::roads::{Atlas, SharedAtlas};
use crate::model::{Case, Matrix};

/// A run can be stopped between two blobs of a matrix, so these take no time to speak of.
const VALUES_IN_A_BLOB: usize = 1 << 20;

/// A case with the hash of its content.
#[derive(Clone)]
pub struct Hashed {
    pub case: Arc<Case>,
    pub digest: Digest,
}

pub struct Store {
    pub cache: Cache,
    /// The matrices that are known to be in the cache.
    matrices: Mutex<HashMap<Digest, Arc<Vec<f64>>>>,
    /// And the atlases.
    atlases: Mutex<HashMap<Digest, Arc<Atlas>>>,
    cancel: Cancel,
}

impl Store {
    pub fn new(cache: Cache, cancel: &Cancel) -> Self {
        Self { cache, matrices: Mutex::default(), atlases: Mutex::default(), cancel: cancel.clone() }
    }

    pub fn get(&self, key: &Digest) -> Option<(Hashed, Remarks)> {
        let entry = self.cache.get(Namespace::Tasks, key)?;
        let (remarks, content) = postcard::take_from_bytes::<Remarks>(&entry).ok()?;
        Some((self.decode(content)?, remarks))
    }

    /// The case that `content` encodes, with its matrices from the cache.
    pub fn decode(&self, content: &[u8]) -> Option<Hashed> {
        let mut case: Case = postcard::from_bytes(content).ok()?;
        for matrix in case.problem.network.matrices_mut() {
            let mut known = locked(&self.matrices);
            if let Entry::Vacant(slot) = known.entry(matrix.digest()) {
                slot.insert(Arc::new(self.get_values(matrix)?));
            }
            matrix.restore(known.get(&matrix.digest())?.clone());
        }
        if let Some(atlas) = &mut case.problem.network.atlas {
            atlas.restore(self.get_atlas(&atlas.digest())?);
        }
        Some(Hashed { case: Arc::new(case), digest: digest(content) })
    }

    /// Hashes `case` and files it under `key`. The case is good even if the cache could not take it.
    pub fn put(&self, key: &Digest, case: Case, remarks: &Remarks) -> Result<(Hashed, io::Result<()>)> {
        let mut entry = postcard::to_stdvec(remarks).map_err(unencodable)?;
        let content = postcard::to_stdvec(&case).map_err(unencodable)?;
        entry.extend(&content);
        let written = self.put_matrices(&case)?.and_then(|()| self.cache.put(Namespace::Tasks, key, &entry));
        Ok((Hashed { case: Arc::new(case), digest: digest(&content) }, written))
    }

    /// With any atlas. Says whether the cache took them, and fails if the run is stopped first.
    pub fn put_matrices(&self, case: &Case) -> Result<io::Result<()>> {
        for matrix in case.problem.network.matrices() {
            let mut known = locked(&self.matrices);
            let Entry::Vacant(slot) = known.entry(matrix.digest()) else { continue };
            for (index, values) in matrix.values().chunks(VALUES_IN_A_BLOB).enumerate() {
                self.proceed_to_blob(index)?;
                let bytes: Vec<u8> = values.iter().flat_map(|value| value.to_le_bytes()).collect();
                if let Err(cause) = self.cache.put(Namespace::Blobs, &blob_key(matrix, index), &bytes) {
                    return Ok(Err(cause));
                }
            }
            slot.insert(matrix.values().clone());
        }
        Ok(case.problem.network.atlas.as_ref().map_or(Ok(()), |atlas| self.put_atlas(atlas)))
    }

    fn put_atlas(&self, atlas: &SharedAtlas) -> io::Result<()> {
        if let Entry::Vacant(slot) = locked(&self.atlases).entry(atlas.digest()) {
            self.cache.put(Namespace::Blobs, &atlas.digest(), &atlas.get().encoded())?;
            slot.insert(atlas.get().clone());
        }
        Ok(())
    }

    fn get_atlas(&self, key: &Digest) -> Option<Arc<Atlas>> {
        match locked(&self.atlases).entry(*key) {
            Entry::Occupied(known) => Some(known.get().clone()),
            Entry::Vacant(slot) => {
                let atlas = postcard::from_bytes(&self.cache.get(Namespace::Blobs, key)?).ok()?;
                Some(slot.insert(Arc::new(atlas)).clone())
            }
        }
    }

    /// `None` if a blob is missing, or the run is stopped first.
    fn get_values(&self, matrix: &Matrix) -> Option<Vec<f64>> {
        let count = matrix.size().pow(2);
        let mut values = Vec::with_capacity(count);
        for index in 0..count.div_ceil(VALUES_IN_A_BLOB) {
            self.proceed_to_blob(index).ok()?;
            let bytes = self.cache.get(Namespace::Blobs, &blob_key(matrix, index))?;
            values.extend(bytes.as_chunks::<8>().0.iter().map(|&value| f64::from_le_bytes(value)));
        }
        debug_assert_eq!(values.len(), count, "the blobs of a matrix hold all of it");
        Some(values)
    }

    /// A stopped run still keeps a task that has finished, unless its matrix is large.
    fn proceed_to_blob(&self, index: usize) -> Result<()> {
        if index == 0 { Ok(()) } else { self.cancel.proceed() }
    }
}

fn blob_key(matrix: &Matrix, index: usize) -> Digest {
    digest(&[&matrix.digest()[..], &(index as u64).to_le_bytes()].concat())
}

pub fn unencodable(cause: impl std::fmt::Display) -> Error {
    Error::failed(format!("cannot encode the result: {cause}"))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::{Network, Problem, Site, Window};

    fn case_with_matrix(size: usize) -> Case {
        let distances = Matrix::new(size, (0..size * size).map(|cell| cell as f64).collect());
        let sites = ["D", "A"].map(|id| Site::new(id, None, Window::ALWAYS));
        Case::new(Problem::new(sites.into(), Network { distances: Some(distances), ..Network::default() }))
    }

    #[test]
    fn a_stopped_run_neither_writes_nor_reads_a_matrix_of_several_blobs() {
        let folder = tempfile::tempdir().unwrap();
        let store = |cancel| Store::new(Cache::new(folder.path()), cancel);
        let values = |case: &Case| case.problem.network.distances.as_ref().unwrap().values().clone();
        let running = Cancel::default();
        let stopped = Cancel::default();
        stopped.raise();
        let key = [1; 32];
        let put = |cancel, case: &Case| Ok(store(cancel).put(&key, case.clone(), &Remarks::default())?.1.is_ok());
        let get = |cancel| store(cancel).get(&key).map(|(hashed, _)| values(&hashed.case));

        let large = case_with_matrix(VALUES_IN_A_BLOB.isqrt() + 1);
        assert_eq!(put(&stopped, &large), Err(Error::Cancelled));
        assert!(get(&running).is_none());
        assert_eq!(put(&running, &large), Ok(true));
        assert!(get(&running) == Some(values(&large)));
        assert!(get(&stopped).is_none());

        let small = case_with_matrix(2);
        assert_eq!(put(&stopped, &small), Ok(true));
        assert_eq!(get(&running), Some(values(&small)));
    }
}
