//! A limit on symbolic work, counted in operations on terms so that it is the same on every machine.
//!
//! Work that passes its limit is abandoned by unwinding, which keeps `+` and `*` infallible. The count belongs
//! to the thread, so limited work must not hand parts of itself to other threads.
//!
//! Work that its caller has cancelled unwinds too, past every limit, so no partial result is ever seen.

#[cfg(not(panic = "unwind"))]
compile_error!(
    "nullcline needs `panic = \"unwind\"`: it abandons work that passes its budget, or is cancelled, by unwinding, \
     and under `panic = \"abort\"` that would end the process on ordinary input"
);

use std::cell::{Cell, OnceCell};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

struct Exhausted;
struct Cancelled;

thread_local! {
    static LEFT: Cell<u64> = const { Cell::new(u64::MAX) };
    static STOP: OnceCell<Arc<AtomicBool>> = const { OnceCell::new() };
}

/// Runs `job`, or gives `None` once it has spent `work`: about ten million units a second. Limits nest.
/// Anything that the job was changing when it stopped may be half changed.
pub fn limited<T>(work: u64, job: impl FnOnce() -> T) -> Option<T> {
    let outer = LEFT.get();
    let granted = work.min(outer);
    LEFT.set(granted);
    let result = catch_unwind(AssertUnwindSafe(job));
    LEFT.set(if outer == u64::MAX { outer } else { outer - (granted - LEFT.get()) });
    match result {
        Ok(value) => Some(value),
        Err(cause) if cause.is::<Exhausted>() => None,
        Err(cause) => resume_unwind(cause),
    }
}

/// The work that a series of attempts may lose on those that fail. Most successes are quick, while each failure takes
/// all that it is given, so this bounds the hopeless cases at little cost to the others.
pub struct Patience {
    left: Cell<u64>,
    /// What an attempt is given however many have failed.
    least: u64,
}

impl Patience {
    pub fn new(work: u64, least: u64) -> Patience {
        Patience { left: Cell::new(work), least }
    }

    /// As [`limited`], with no more work than may still be lost.
    pub fn attempt<T>(&self, work: u64, job: impl FnOnce() -> Option<T>) -> Option<T> {
        let granted = work.min(self.left.get().max(self.least)).min(left());
        let (found, unspent) = limited(granted, || (job(), left())).unwrap_or((None, 0));
        if found.is_none() {
            self.left.update(|left| left.saturating_sub(granted - unspent));
        }
        found
    }
}

/// Call before the work, so that what cannot be afforded is never begun.
pub fn spend(work: usize) {
    checkpoint();
    match LEFT.get() {
        u64::MAX => {}
        left if left >= work as u64 => LEFT.set(left - work as u64),
        _ => give_up(),
    }
}

/// Abandons the innermost limited job.
pub fn give_up() -> ! {
    resume_unwind(Box::new(Exhausted))
}

/// What the innermost limit still allows.
pub fn left() -> u64 {
    LEFT.get()
}

/// Ties this thread to a flag for good. Once that is set, its work ends at the next [`checkpoint`].
pub fn stop_when(flag: Arc<AtomicBool>) {
    STOP.with(|stop| _ = stop.set(flag));
}

/// Unwinds if the work has been cancelled. It costs a nanosecond or so, and belongs in any long loop that neither
/// calls [`spend`] nor builds expressions nor integrates.
#[inline]
pub fn checkpoint() {
    if STOP.with(|stop| stop.get().is_some_and(|flag| flag.load(Ordering::Relaxed))) {
        cancel();
    }
}

#[cold]
fn cancel() {
    if !std::thread::panicking() {
        resume_unwind(Box::new(Cancelled))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_failures_use_up_patience() {
        let patience = Patience::new(100, 10);
        let attempt = |work: usize, succeeds: bool| patience.attempt(1000, || (spend(work), succeeds.then_some(())).1);
        assert!((0..5).all(|_| attempt(100, true).is_some()));
        assert_eq!([attempt(40, false), attempt(60, true), attempt(61, true)], [None, Some(()), None]);
        assert_eq!([attempt(11, true), attempt(10, true)], [None, Some(())]);
    }

    #[test]
    fn a_limit_does_not_take_cancelled_work_for_exhausted_work() {
        let work = || {
            let flag = Arc::new(AtomicBool::new(false));
            stop_when(flag.clone());
            assert_eq!(limited(10, || spend(11)), None);
            flag.store(true, Ordering::Relaxed);
            limited(10, || limited(5, || spend(1)))
        };
        assert!(std::thread::spawn(work).join().unwrap_err().is::<Cancelled>());
    }
}
