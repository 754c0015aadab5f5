//! A limit on symbolic work, counted in operations on terms so that it is the same on every machine.
//!
//! Work that passes its limit is abandoned by unwinding, which keeps `+` and `*` infallible. The count belongs
//! to the thread, so limited work must not hand parts of itself to other threads.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

struct Exhausted;

thread_local! {
    static LEFT: Cell<u64> = const { Cell::new(u64::MAX) };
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

/// Call before the work, so that what cannot be afforded is never begun.
pub fn spend(work: usize) {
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
