//! Runs core work on worker threads while the calling thread watches for Ctrl-C.

use std::num::NonZero;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use callcenter_core::{Error, Job};
use pyo3::exceptions::PyKeyboardInterrupt;
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

pyo3::import_exception!(callcenter_rs.errors, InputError);
pyo3::import_exception!(callcenter_rs.errors, LimitError);

const TICK: Duration = Duration::from_millis(50);
const MOST_KEPT_POOLS: usize = 4;

/// How to run: on how many threads, and whom to tell the progress. If `tick` raises, the work
/// is cancelled and the exception passes on.
#[pyclass(frozen, module = "callcenter_rs._core")]
pub struct Run {
    #[pyo3(get)]
    threads: Option<usize>,
    tick: Option<Py<PyAny>>,
}

#[pymethods]
impl Run {
    #[new]
    #[pyo3(signature = (threads=None, tick=None))]
    fn new(threads: Option<usize>, tick: Option<Py<PyAny>>) -> Self {
        Self { threads, tick }
    }
}

impl Run {
    /// For work that has no parallel part and no progress to show.
    pub const SERIAL: Self = Self {
        threads: Some(1),
        tick: None,
    };

    /// Does `work` on a pool without the GIL. All parallel work must come through here: rayon's
    /// global pool hangs in the child of a `fork`.
    pub fn watch<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&Job) -> callcenter_core::Result<T> + Send,
    ) -> PyResult<T> {
        let pool = pool(py, self.threads)?;
        let job = &Job::default();
        py.detach(|| {
            pool.in_place_scope(|scope| {
                let (sender, receiver) = mpsc::channel();
                // The send fails only when the caller has given up.
                scope.spawn(move |_| drop(sender.send(work(job))));
                loop {
                    match receiver.recv_timeout(TICK) {
                        Ok(result) => return result.map_err(to_python),
                        // The worker panicked, and the scope passes that on as it closes.
                        Err(RecvTimeoutError::Disconnected) => {
                            return Err(to_python(Error::Cancelled));
                        }
                        Err(RecvTimeoutError::Timeout) => {
                            Python::attach(|py| self.tick(py, job)).inspect_err(|_| job.cancel())?
                        }
                    }
                }
            })
        })
    }

    fn tick(&self, py: Python<'_>, job: &Job) -> PyResult<()> {
        py.check_signals()?;
        if let Some(tick) = &self.tick {
            tick.call1(py, (job.progress(),))?;
        }
        Ok(())
    }
}

pub fn to_python(error: Error) -> PyErr {
    match error {
        Error::Unsupported(message) => InputError::new_err(message),
        Error::TooLarge(message) => LimitError::new_err(message),
        Error::Cancelled => PyKeyboardInterrupt::new_err(()),
    }
}

struct KeptPool {
    process: u32,
    threads: Option<usize>,
    pool: Arc<ThreadPool>,
}

/// A pool that no other call is using, so that a cancelled job never waits behind another. The
/// last few are kept, since a search calls in thousands of times. Holding the GIL means that no
/// `fork` can happen while the lock is held.
fn pool(_gil: Python<'_>, threads: Option<usize>) -> PyResult<Arc<ThreadPool>> {
    static KEPT: Mutex<Vec<KeptPool>> = Mutex::new(Vec::new());
    let mut kept = KEPT.lock().unwrap_or_else(PoisonError::into_inner);
    let process = std::process::id();
    if kept.first().is_some_and(|kept| kept.process != process) {
        // A forked child inherits the pools without their threads, so dropping them is not safe.
        std::mem::forget(std::mem::take(&mut *kept));
    }
    let is_free = |kept: &&KeptPool| kept.threads == threads && Arc::strong_count(&kept.pool) == 1;
    if let Some(kept) = kept.iter().find(is_free) {
        return Ok(kept.pool.clone());
    }
    let count =
        threads.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, NonZero::get));
    let pool = ThreadPoolBuilder::new().num_threads(count).build();
    let pool = Arc::new(pool.map_err(|error| {
        LimitError::new_err(format!(
            "could not start {count} threads ({error}); ask for fewer"
        ))
    })?);
    kept.truncate(MOST_KEPT_POOLS - 1);
    kept.insert(
        0,
        KeptPool {
            process,
            threads,
            pool: pool.clone(),
        },
    );
    Ok(pool)
}
