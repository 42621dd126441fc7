//! Threads and interruption.
//!
//! Threads live for one call. A pool would save some 50 µs, but its workers do not survive `fork`,
//! and a child process would wait for them for ever.

use std::cell::Cell;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use crate::{Error, Result};

const POLL_EVERY: Duration = Duration::from_millis(100);
/// Work must look at least this long before helper threads pay for their start.
const WORTH_A_THREAD: Duration = Duration::from_micros(400);

/// How a long calculation may use the machine.
#[derive(Clone, Copy, Default)]
pub struct Control<'a> {
    /// The most threads to use, the caller's included. `None` means [`available_threads`].
    pub threads: Option<usize>,
    /// Called on the calling thread about ten times a second; `true` stops the calculation.
    pub interrupt: Option<&'a dyn Fn() -> bool>,
}

/// The cores that this process may use, bounded by `MOONPFD_NUM_THREADS`.
///
/// # Errors
///
/// The variable is set to something other than a positive whole number.
pub fn available_threads() -> Result<usize> {
    const VARIABLE: &str = "MOONPFD_NUM_THREADS";
    // Counting cores reads cgroup files, which takes longer than a small batch.
    static CORES: AtomicUsize = AtomicUsize::new(0);
    if CORES.load(Relaxed) == 0 {
        CORES.store(thread::available_parallelism().map_or(1, usize::from), Relaxed);
    }
    let cores = CORES.load(Relaxed);
    let Some(value) = setting(VARIABLE) else { return Ok(cores) };
    match value.parse::<usize>() {
        Ok(bound) if bound > 0 => Ok(bound.min(cores)),
        _ => {
            Err(Error::Environment { variable: VARIABLE, value, allowed: "a whole number from 1" })
        }
    }
}

/// An environment variable, unless it is unset or blank.
pub(crate) fn setting(variable: &str) -> Option<String> {
    let value = std::env::var_os(variable)?.to_string_lossy().trim().to_owned();
    (!value.is_empty()).then_some(value)
}

/// What a thread consults to learn whether it should go on.
pub(crate) struct Watch<'a> {
    stopped: Option<&'a AtomicBool>,
    interrupt: Option<&'a dyn Fn() -> bool>,
    last_poll: Cell<Option<Instant>>,
}

impl<'a> Watch<'a> {
    pub fn new(interrupt: Option<&'a dyn Fn() -> bool>) -> Self {
        Self { stopped: None, interrupt, last_poll: Cell::new(None) }
    }

    /// Another watch for the same signals.
    pub fn fork(&self) -> Self {
        Self { last_poll: self.last_poll.clone(), ..*self }
    }

    pub fn check(&self) -> Result<()> {
        if self.stopped.is_some_and(|stopped| stopped.load(Relaxed)) {
            return Err(Error::Interrupted);
        }
        let Some(interrupt) = self.interrupt else { return Ok(()) };
        match self.last_poll.get() {
            Some(last) if last.elapsed() < POLL_EVERY => return Ok(()),
            Some(_) if interrupt() => {
                self.stopped.inspect(|stopped| stopped.store(true, Relaxed));
                return Err(Error::Interrupted);
            }
            _ => self.last_poll.set(Some(Instant::now())),
        }
        Ok(())
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The `work` on each item, on all threads.
pub(crate) fn map<I: Sync, T: Send>(
    items: &[I],
    control: Control<'_>,
    work: impl Fn(&I, &Watch<'_>) -> T + Sync,
) -> Result<Vec<T>> {
    let mut outcomes: Vec<Option<T>> = items.iter().map(|_| None).collect();
    fill(&mut outcomes, (items.len() / 256).clamp(1, 64), control, || {
        |start: usize, piece: &mut [Option<T>], watch: &Watch<'_>| {
            items[start..].iter().zip(piece).try_for_each(|(item, outcome)| {
                *outcome = Some(work(item, watch));
                watch.check()
            })
        }
    })?;
    Ok(outcomes.into_iter().flatten().collect())
}

/// Fills `out` piece by piece. `new_worker` gives each thread a function of a piece's position in
/// `out` and the piece itself.
///
/// The calling thread starts alone, and calls in helpers once it has timed enough of the work to
/// know that they will pay. Of several errors, the one earliest in `out` is returned.
pub(crate) fn fill<T: Send, W>(
    out: &mut [T],
    piece_len: usize,
    control: Control<'_>,
    new_worker: impl Fn() -> W + Sync,
) -> Result<()>
where
    W: FnMut(usize, &mut [T], &Watch<'_>) -> Result<()>,
{
    fill_lasting(Duration::ZERO, out, piece_len, control, new_worker)
}

/// As [`fill`], for work that takes `at_least` so long, which may pay for the helpers untimed.
pub(crate) fn fill_lasting<T: Send, W>(
    at_least: Duration,
    out: &mut [T],
    piece_len: usize,
    control: Control<'_>,
    new_worker: impl Fn() -> W + Sync,
) -> Result<()>
where
    W: FnMut(usize, &mut [T], &Watch<'_>) -> Result<()>,
{
    let threads = control.threads.map_or_else(available_threads, Ok)?;
    let pieces = out.len().div_ceil(piece_len);
    let queue = Mutex::new(out.chunks_mut(piece_len).enumerate());
    let first_error = Mutex::new(None::<(usize, Error)>);
    let stopped = AtomicBool::new(false);

    // Pieces are taken in order and always finished, so no earlier error can be missed.
    let work_on_next = |worker: &mut W, watch: &Watch<'_>| {
        if lock(&first_error).is_some() {
            return false;
        }
        let Some((number, piece)) = lock(&queue).next() else { return false };
        let outcome = watch.check().and_then(|()| worker(number * piece_len, piece, watch));
        if let Err(error) = outcome {
            let mut first = lock(&first_error);
            if first.as_ref().is_none_or(|(earliest, _)| number < *earliest) {
                *first = Some((number, error));
            }
        }
        true
    };

    let watch = Watch { stopped: Some(&stopped), ..Watch::new(control.interrupt) };
    let mut worker = new_worker();
    let began = Instant::now();
    let paid_by = |time: Duration| time.div_duration_f64(WORTH_A_THREAD) as usize;
    let room_for = |pieces: usize| threads.min(pieces).saturating_sub(1);
    // Too few helpers would stay too few, so an untimed start needs the pay of all.
    let mut helpers = if paid_by(at_least) >= room_for(pieces) { room_for(pieces) } else { 0 };
    let mut done = 0;
    while helpers == 0 && work_on_next(&mut worker, &watch) {
        done += 1;
        let left = pieces - done;
        if room_for(left) == 0 || lock(&first_error).is_some() {
            continue;
        }
        let elapsed = began.elapsed();
        if elapsed >= WORTH_A_THREAD / 8 {
            helpers = paid_by(elapsed.mul_f64(left as f64 / done as f64)).min(room_for(left));
        }
    }
    if helpers > 0 {
        thread::scope(|scope| {
            let (alive, all_gone) = mpsc::channel::<()>();
            for _ in 0..helpers {
                let alive = alive.clone();
                // If the system refuses a thread, the others do its share.
                let _ = thread::Builder::new().name("moonpfd".into()).spawn_scoped(scope, || {
                    let _alive = alive;
                    let watch = Watch { stopped: Some(&stopped), ..Watch::new(None) };
                    let mut worker = new_worker();
                    while work_on_next(&mut worker, &watch) {}
                });
            }
            drop(alive);
            while work_on_next(&mut worker, &watch) {}
            while all_gone.recv_timeout(POLL_EVERY) == Err(RecvTimeoutError::Timeout) {
                // An interruption sets `stopped`, which the helpers see.
                let _ = watch.check();
            }
        });
    }
    if stopped.load(Relaxed) {
        return Err(Error::Interrupted);
    }
    lock(&first_error).take().map_or(Ok(()), |(_, error)| Err(error))
}
