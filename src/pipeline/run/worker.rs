//! Computes tasks inside a Slurm job. It reads neither the pipeline nor its files, so they can be edited meanwhile.

use std::path::Path;
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use super::store::{Store, unencodable};
use super::threads::thread_pool;
use crate::control::{Cancel, Control, Remarks};
use crate::engine::slurm::{Answer, Spool, retry_for};
use crate::engine::{BUILD, Cache, Digest, Files, Memo};
use crate::fault::{Error, Fault, Result};
use crate::model::Case;
use crate::stages::{Context, Role, kind};

/// One task, as a worker gets it.
#[derive(Serialize, Deserialize)]
pub struct TaskSpec {
    pub title: String,
    pub kind: String,
    /// As JSON.
    pub settings: String,
    pub instance: String,
    /// The input, encoded as in the cache.
    pub case: Vec<u8>,
    /// Where the result goes in the cache.
    pub key: Digest,
    pub force: bool,
}

/// It repeats the cache entry, which the driver's machine may not show yet, or may show as it was before `--force`.
#[derive(Serialize, Deserialize)]
pub struct Reply {
    pub case: Result<Vec<u8>>,
    pub remarks: Remarks,
    pub cache_fault: Option<String>,
}

pub struct Worker {
    spool: Spool,
    store: Store,
    pool: rayon::ThreadPool,
    file_wait: Duration,
}

impl Worker {
    /// Refuses to work for another `build`, under whose keys it would file results that that build might not give.
    pub fn new(build: &str, spool: &Path, threads: usize, file_wait: Duration) -> Result<Self> {
        if build != BUILD {
            let fault = Fault::new(format!("this slotwise is build {BUILD}, and the job is for build {build}"));
            return Err(Error::Failed(fault.help("the program was replaced, or the node has another: run again")));
        }
        let spool = Spool::open(spool);
        let store = Store::new(Cache::new(&spool.shared()), &Cancel::default());
        Ok(Self { store, spool, pool: thread_pool(threads)?, file_wait })
    }

    /// Answers one order, and tells `log` its title first. A stage that fails is an answer too, and no error here.
    pub fn answer(&self, task: usize, log: impl Fn(&str)) -> Result<()> {
        let missing = |what: &str| {
            let fault = Fault::new(format!("cannot read the {what} of task {task}"));
            Error::Failed(
                fault.help("the nodes must share the --cache folder, and it must not be cleared during a run"),
            )
        };
        let spec: TaskSpec = retry_for(self.file_wait, || postcard::from_bytes(&self.spool.order(task)?).ok())
            .ok_or_else(|| missing("order"))?;
        log(&spec.title);
        // A job of an earlier run, or an earlier try, may have done it since it was ordered.
        let cached = if spec.force { None } else { self.store.get(&spec.key) };
        let reply = match cached {
            Some((hashed, remarks)) => Reply { case: encoded(&hashed.case), remarks, cache_fault: None },
            None => {
                let input = retry_for(self.file_wait, || self.store.decode(&spec.case));
                self.compute(&spec, &input.ok_or_else(|| missing("distances"))?.case)?
            }
        };
        let content = postcard::to_stdvec(&reply).map_err(unencodable)?;
        self.spool
            .put_answer(task, &Answer { content, seconds: reply.remarks.seconds })
            .map_err(|cause| Error::failed(format!("cannot write the result of task {task}: {cause}")))
    }

    fn compute(&self, spec: &TaskSpec, input: &Case) -> Result<Reply> {
        let control = Control::default();
        let began = Instant::now();
        let result = self.pool.install(|| apply(spec, input, &control));
        let remarks = Remarks { seconds: began.elapsed().as_secs_f64(), ..control.remarks() };
        Ok(match result {
            Ok(case) => {
                let (hashed, written) = self.store.put(&spec.key, case, &remarks)?;
                Reply {
                    case: encoded(&hashed.case),
                    remarks,
                    cache_fault: written.err().map(|cause| cause.to_string()),
                }
            }
            Err(error) => Reply { case: Err(error), remarks, cache_fault: None },
        })
    }
}

fn apply(spec: &TaskSpec, input: &Case, control: &Control) -> Result<Case> {
    let unfit = || Error::failed(format!("a worker cannot do `{}` with {}", spec.kind, spec.settings));
    let build = kind(&spec.kind).ok_or_else(unfit)?.build;
    let (stage, _) = serde_json::from_str(&spec.settings).and_then(build).map_err(|_| unfit())?;
    let Role::Transform(stage) = stage.role() else { return Err(unfit()) };
    let files = Files::default();
    let threads = rayon::current_num_threads();
    stage.apply(
        input,
        &Context {
            control,
            files: &files,
            memo: &Memo::default(),
            folder: Path::new(""),
            instance: &spec.instance,
            threads,
        },
    )
}

fn encoded(case: &Case) -> Result<Vec<u8>> {
    postcard::to_stdvec(case).map_err(unencodable)
}
