//! Runs a command on threads of its own, while the caller's thread hears of its progress and can leave at any time.
//!
//! Each call has its own pool, whose threads all watch one flag. So parallel work on any floor stops with its call,
//! and no other call does. The caller does not wait for them to stop, since a step inside another crate may be long.

use super::error::Classify;
use super::{Error, ErrorKind, ProgressUpdate, Stage, Warning};
use crate::algebra::budget;
use crate::model::STACK_BYTES;
use std::any::Any;
use std::fmt;
use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, SyncSender, sync_channel};
use std::sync::{Arc, Mutex};
use std::time::Duration;

/// How often a waiting caller looks whether it has been cancelled.
const POLL: Duration = Duration::from_millis(5);
/// The work pauses when the caller is this many events behind.
const BACKLOG: usize = 16;

/// Runs the commands. It has a method for each, and says how they run: on how many threads, who hears of their
/// progress, and what cancels them.
///
/// A method returns when its work is done. The hooks are called meanwhile, on the caller's thread.
#[derive(Clone, Default)]
pub struct Runner {
    threads: usize,
    canceller: Canceller,
    on_progress: Option<Hook<ProgressUpdate>>,
    on_warning: Option<Hook<Warning>>,
}

type Hook<T> = Arc<dyn Fn(T) + Send + Sync>;

/// Cancels the calls of a [`Runner`], from a hook or from any thread. Its clones are the same canceller.
#[derive(Clone, Debug, Default)]
pub struct Canceller(Arc<AtomicBool>);

/// The work's end of the line to its caller.
pub(super) struct Job(SyncSender<JobEvent>);

type Parcel = Box<dyn Any + Send>;
type JobResult = Result<Parcel, Error>;

/// Takes a part of a result, and says whether more are wanted.
type PartSink<'a, P> = &'a mut dyn FnMut(P) -> ControlFlow<()>;

enum JobEvent {
    Began(Stage, Option<u64>),
    Advanced(u64),
    Warned(Warning),
    Part(Parcel),
    Ended(std::thread::Result<JobResult>),
}

/// Stops the threads of a call, however the caller leaves.
#[derive(Default)]
struct StopOnDrop(Arc<AtomicBool>);

impl Canceller {
    /// One that has not been used.
    pub fn new() -> Canceller {
        Canceller::default()
    }

    /// Each call under way returns [`ErrorKind::Cancelled`] within a tenth of a second, and so does each later one.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether [`Canceller::cancel`] has been called.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

impl Runner {
    /// With a thread for each core, and no hooks.
    pub fn new() -> Runner {
        Runner::default()
    }

    /// The threads that each call works on; zero means one for each core. Results do not depend on it.
    #[must_use]
    pub fn threads(self, threads: usize) -> Runner {
        Runner { threads, ..self }
    }

    /// Lets this canceller stop the calls.
    #[must_use]
    pub fn cancelled_by(self, canceller: &Canceller) -> Runner {
        Runner { canceller: canceller.clone(), ..self }
    }

    /// Calls `hook` as each stage begins, and as its steps are done.
    #[must_use]
    pub fn on_progress(self, hook: impl Fn(ProgressUpdate) + Send + Sync + 'static) -> Runner {
        Runner { on_progress: Some(Arc::new(hook)), ..self }
    }

    /// Calls `hook` with each warning. Without it, they are dropped.
    #[must_use]
    pub fn on_warning(self, hook: impl Fn(Warning) + Send + Sync + 'static) -> Runner {
        Runner { on_warning: Some(Arc::new(hook)), ..self }
    }

    /// For work that has no use for a second thread.
    pub(super) fn serial(&self) -> Runner {
        self.clone().threads(1)
    }

    /// The work owns its input, because it may outlive a cancelled call.
    pub(super) fn run<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Job) -> Result<T, Error> + Send + 'static,
    ) -> Result<T, Error> {
        self.stream(&mut |_| ControlFlow::Continue(()), work)
    }

    /// The same, for work that writes rows.
    pub(super) fn stream<T: Send + 'static>(
        &self,
        rows: &mut dyn FnMut(&str) -> ControlFlow<()>,
        work: impl FnOnce(&Job) -> Result<T, Error> + Send + 'static,
    ) -> Result<T, Error> {
        self.in_parts(&mut |text: String| rows(&text), work)
    }

    /// The same, for work that hands over parts of type `P`.
    pub(super) fn in_parts<P: 'static, T: Send + 'static>(
        &self,
        parts: PartSink<P>,
        work: impl FnOnce(&Job) -> Result<T, Error> + Send + 'static,
    ) -> Result<T, Error> {
        let mut unpack = |part: Parcel| parts(*part.downcast().expect("the part has the type that the caller takes"));
        let answer = self.wait_for(&mut unpack, Box::new(|job| Ok(Box::new(work(job)?))))?;
        Ok(*answer.downcast().expect("the answer has the type that the work gave it"))
    }

    fn wait_for(&self, parts: PartSink<Parcel>, work: Box<dyn FnOnce(&Job) -> JobResult + Send>) -> JobResult {
        let stop = StopOnDrop::default();
        let pool = pool(self.threads, &stop.0).or_else(|_| pool(1, &stop.0));
        let pool = pool.or_fail(ErrorKind::Computation).map_err(|error| error.about("cannot start a thread"))?;
        let (sender, events) = sync_channel(BACKLOG);
        pool.spawn(move || {
            let job = Job(sender);
            job.send(JobEvent::Ended(catch_unwind(AssertUnwindSafe(|| work(&job)))));
        });
        let mut latest = None;
        let tell = |update: &ProgressUpdate| self.on_progress.iter().for_each(|hook| hook(*update));
        while !self.canceller.is_cancelled() {
            match events.recv_timeout(POLL) {
                Ok(JobEvent::Began(stage, total)) => tell(latest.insert(ProgressUpdate { stage, done: 0, total })),
                Ok(JobEvent::Advanced(steps)) => latest.iter_mut().for_each(|update| {
                    update.done += steps;
                    tell(update);
                }),
                Ok(JobEvent::Warned(warning)) => self.on_warning.iter().for_each(|hook| hook(warning.clone())),
                Ok(JobEvent::Part(part)) => match parts(part) {
                    ControlFlow::Break(()) => break,
                    ControlFlow::Continue(()) => {}
                },
                Err(RecvTimeoutError::Timeout) => {}
                Ok(JobEvent::Ended(answer)) => return answer.unwrap_or_else(|panic| resume_unwind(panic)),
                Err(RecvTimeoutError::Disconnected) => unreachable!("the work always says that it has ended"),
            }
        }
        Err(Error::cancelled())
    }
}

impl fmt::Debug for Runner {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Runner").field("threads", &self.threads).finish_non_exhaustive()
    }
}

impl Job {
    pub(super) fn begin(&self, stage: Stage, steps: Option<usize>) {
        self.send(JobEvent::Began(stage, steps.map(|steps| steps as u64)));
    }

    pub(super) fn advance(&self, steps: usize) {
        self.send(JobEvent::Advanced(steps as u64));
    }

    pub(super) fn warn(&self, warning: Warning) {
        self.send(JobEvent::Warned(warning));
    }

    pub(super) fn write(&self, whole_rows: String) {
        self.hand_over(whole_rows);
    }

    pub(super) fn hand_over(&self, part: impl Any + Send) {
        self.send(JobEvent::Part(Box::new(part)));
    }

    /// If the caller has left, the next checkpoint ends the work.
    fn send(&self, event: JobEvent) {
        _ = self.0.send(event);
    }
}

impl Drop for StopOnDrop {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

/// Threads with stacks for the deepest expressions, which stop their work once `stop` is set.
fn pool(threads: usize, stop: &Arc<AtomicBool>) -> Result<rayon::ThreadPool, rayon::ThreadPoolBuildError> {
    let start = |worker: rayon::ThreadBuilder| {
        let worker = Arc::new(Mutex::new(Some(worker)));
        let spawn = |bytes: usize| {
            let (worker, stop) = (worker.clone(), stop.clone());
            std::thread::Builder::new().stack_size(bytes).spawn(move || {
                budget::stop_when(stop);
                worker.lock().ok().and_then(|mut slot| slot.take()).map(rayon::ThreadBuilder::run)
            })
        };
        // Under a cap on memory, large stacks may run out; a smaller one is better than no thread.
        spawn(STACK_BYTES / 2).or_else(|_| spawn(STACK_BYTES / 32)).map(drop)
    };
    rayon::ThreadPoolBuilder::new().num_threads(threads).spawn_handler(start).build()
}
