//! Runs tasks on threads of their own, a few at a time, and streams what they say to the page.
//!
//! Each line is one of `{"stage", "done", "total"}`, `{"warning"}`, `{"command"}`, `{"part"}` and `{"file"}`. The last is
//! `{"end": null}`, or `{"end": "what went wrong"}`.

use super::super::failure::CommandError;
use super::super::{STACK_BYTES, progress};
use super::tasks::{ModelCache, Reporter, WorkOrder};
use crate::{Canceller, Runner};
use hyper::body::{Body, Bytes, Frame};
use serde_json::{Value, json};
use std::convert::Infallible;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll};
use tokio::sync::{Semaphore, mpsc};
use tokio::task::AbortHandle;

/// Further tasks wait their turn.
const MAX_RUNNING: usize = 8;
/// A task pauses when the page is this many lines behind.
const BACKLOG: usize = 16;

pub struct Workers {
    places: Arc<Semaphore>,
    models: Arc<ModelCache>,
    threads: Option<usize>,
}

/// The body of an answer. It is dropped when the page hangs up, and that cancels the task.
pub struct EventStream {
    lines: mpsc::Receiver<Value>,
    canceller: Canceller,
    waiting: AbortHandle,
}

impl Workers {
    pub fn new(threads: Option<usize>) -> Workers {
        Workers { places: Arc::new(Semaphore::new(MAX_RUNNING)), models: Arc::default(), threads }
    }

    pub fn start(&self, order: WorkOrder) -> EventStream {
        let (sender, lines) = mpsc::channel(BACKLOG);
        let canceller = Canceller::new();
        let runner = self.runner(&order, &sender).cancelled_by(&canceller);
        let (places, models) = (self.places.clone(), self.models.clone());
        let waiting = tokio::spawn(async move {
            if places.available_permits() == 0 {
                _ = sender.try_send(json!({ "stage": "Waiting for other work", "done": 0, "total": null }));
            }
            let place = places.acquire_owned().await;
            // If no thread starts, the stream ends without its last line, and the page says so.
            _ = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(move || {
                let reporter = Reporter(&|line| _ = sender.blocking_send(line));
                let result = catch_unwind(AssertUnwindSafe(|| order.run(&runner, &models, &reporter)));
                let error = result.unwrap_or_else(|_| Err(CommandError::bug())).err();
                drop(place);
                _ = sender.blocking_send(json!({ "end": error.as_ref().map(CommandError::message) }));
            });
        });
        EventStream { lines, canceller, waiting: waiting.abort_handle() }
    }

    fn runner(&self, order: &WorkOrder, sender: &mpsc::Sender<Value>) -> Runner {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        // Claims are checked in the background, so they leave a core to the sliders.
        let threads = self.threads.unwrap_or(if order.is_check() { (cores - 1).max(1) } else { cores });
        let (for_progress, for_warnings) = (sender.clone(), sender.clone());
        Runner::new()
            .threads(threads)
            .on_progress(move |now| {
                if let Some(stage) = progress::message(now.stage) {
                    _ = for_progress.blocking_send(json!({ "stage": stage, "done": now.done, "total": now.total }));
                }
            })
            .on_warning(move |warning| _ = for_warnings.blocking_send(json!({ "warning": warning.to_string() })))
    }
}

impl Body for EventStream {
    type Data = Bytes;
    type Error = Infallible;

    fn poll_frame(mut self: Pin<&mut Self>, context: &mut Context) -> Poll<Option<Result<Frame<Bytes>, Infallible>>> {
        self.lines.poll_recv(context).map(|line| line.map(|line| Ok(Frame::data((line.to_string() + "\n").into()))))
    }
}

impl Drop for EventStream {
    fn drop(&mut self) {
        self.canceller.cancel();
        self.waiting.abort();
    }
}
