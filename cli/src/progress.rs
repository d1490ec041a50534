//! A progress bar, which appears only on a terminal and only once a run has lasted a while.

use std::io::{self, IsTerminal};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

const DELAY: Duration = Duration::from_millis(300);

/// The bar is on standard error, and is cleared when this is dropped.
#[derive(Default)]
pub struct Bar(Arc<OnceLock<ProgressBar>>);

impl Bar {
    /// A callback that takes the steps done and the steps in all. `None` unless there is a terminal.
    pub fn reporter(&self) -> Option<impl Fn(u64, u64) + Send + Sync + use<>> {
        let (bar, start) = (Arc::clone(&self.0), Instant::now());
        io::stderr().is_terminal().then_some(move |done, total| {
            if start.elapsed() >= DELAY {
                bar.get_or_init(|| show(start)).update(|state| {
                    state.set_len(total);
                    state.set_pos(done);
                });
            }
        })
    }
}

fn show(start: Instant) -> ProgressBar {
    // There is no estimate of the time left, as one step may cost more than all before it.
    let style = ProgressStyle::with_template("{wide_bar} {human_pos}/{human_len} steps, {elapsed}")
        .expect("the template is valid");
    let bar = ProgressBar::no_length().with_style(style).with_elapsed(start.elapsed());
    bar.enable_steady_tick(Duration::from_millis(100));
    bar
}

impl Drop for Bar {
    fn drop(&mut self) {
        if let Some(bar) = self.0.get() {
            bar.finish_and_clear();
        }
    }
}
