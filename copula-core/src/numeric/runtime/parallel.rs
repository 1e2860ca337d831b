//! Threads, interruption and progress.
//!
//! Threads live for one call. With no pool there is nothing for `fork` to leave broken, and the
//! calling thread takes tasks too, so it stays free to ask the monitor whether to go on.

use std::cell::{Cell, RefCell};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, LazyLock, Mutex, OnceLock, PoisonError, mpsc};
use std::thread;
use std::time::{Duration, Instant};

use crate::limits::MAX_THREADS;
use crate::{Error, Result};

const POLL: Duration = Duration::from_millis(50);

static THREADS: LazyLock<AtomicUsize> =
    LazyLock::new(|| AtomicUsize::new(thread::available_parallelism().map_or(1, usize::from)));

/// The most threads that one call uses. It starts as the number of processors available.
pub fn threads() -> usize {
    THREADS.load(Relaxed)
}

/// Sets the most threads that one call uses, for the whole process. No result depends on it.
///
/// # Errors
///
/// [`Error::Input`] if `n` is 0 or exceeds [`MAX_THREADS`].
pub fn set_threads(n: usize) -> Result<()> {
    if !(1..=MAX_THREADS).contains(&n) {
        return Err(Error::input("n", format!("must be 1 to {MAX_THREADS} threads, got {n}")));
    }
    THREADS.store(n, Relaxed);
    Ok(())
}

struct Monitor {
    proceed: Box<dyn FnMut(Option<f64>) -> bool>,
    asked: Instant,
}

thread_local! {
    static MONITOR: RefCell<Option<Monitor>> = const { RefCell::new(None) };
    /// Set by the monitored thread, and shared with the threads that work for it.
    static STOP: RefCell<Option<Arc<AtomicBool>>> = const { RefCell::new(None) };
    /// The share done of the outermost loop, if one is running.
    static PROGRESS: Cell<Option<f64>> = const { Cell::new(None) };
    static SHARING: Cell<bool> = const { Cell::new(false) };
}

/// Runs its closure when dropped, so that thread-local state is put back after a panic too.
struct Finally<F: FnMut()>(F);

impl<F: FnMut()> Drop for Finally<F> {
    fn drop(&mut self) {
        (self.0)();
    }
}

/// Runs `work`, and about every 50 ms calls `proceed` on this thread with the share of the current
/// stage that is done. Once it returns `false`, the work ends with [`Error::Interrupted`].
///
/// ```
/// use cotail::model::{Model, RiskOptions, simulated_funds};
/// use cotail::{Error, numeric::with_monitor};
///
/// let model = Model::fit(simulated_funds()?.returns.view(), &Default::default())?;
/// let endless = RiskOptions::new(1).n(100_000_000_000);
/// let stopped = with_monitor(|_done| false, || model.risk(0.99, &endless));
/// assert_eq!(stopped.unwrap_err(), Error::Interrupted);
/// # Ok::<(), cotail::Error>(())
/// ```
pub fn with_monitor<T>(
    proceed: impl FnMut(Option<f64>) -> bool + 'static,
    work: impl FnOnce() -> T,
) -> T {
    let monitor = Monitor { proceed: Box::new(proceed), asked: Instant::now() };
    let mut outer = (MONITOR.replace(Some(monitor)), STOP.replace(Some(Arc::default())));
    let _restore = Finally(|| {
        MONITOR.set(outer.0.take());
        STOP.set(outer.1.take());
    });
    work()
}

fn stop() {
    STOP.with_borrow(|stop| stop.iter().for_each(|stop| stop.store(true, Relaxed)));
}

/// Checks for a request to stop. A block method that can run for long should call it now and then.
///
/// # Errors
///
/// [`Error::Interrupted`] if the [monitor](with_monitor) has asked to stop.
pub fn checkpoint() -> Result<()> {
    // The monitor is taken out while it runs, since it may itself call into the crate.
    let due = MONITOR.with_borrow_mut(|slot| slot.take_if(|m| m.asked.elapsed() >= POLL));
    if let Some(mut monitor) = due {
        if !(monitor.proceed)(PROGRESS.get()) {
            stop();
        }
        monitor.asked = Instant::now();
        MONITOR.set(Some(monitor));
    }
    match STOP.with_borrow(|stop| stop.as_ref().is_some_and(|stop| stop.load(Relaxed))) {
        true => Err(Error::Interrupted),
        false => Ok(()),
    }
}

/// Runs `work` with a function that takes the share done. Only the outermost such loop is heard.
pub(crate) fn with_progress<T>(work: impl FnOnce(&dyn Fn(f64)) -> T) -> T {
    if PROGRESS.get().is_some() {
        return work(&|_| {});
    }
    PROGRESS.set(Some(0.0));
    let _restore = Finally(|| PROGRESS.set(None));
    work(&|done| PROGRESS.set(Some(done)))
}

/// Runs `work` on each task, and gives the results in order, or the first task's error.
///
/// Tasks are shared among threads, unless this call is itself inside a shared task.
pub(crate) fn map<T, R: Send>(
    mut tasks: impl ExactSizeIterator<Item = T> + Send,
    work: impl Fn(T) -> Result<R> + Sync,
) -> Result<Vec<R>> {
    let count = tasks.len();
    if count <= 1 {
        checkpoint()?;
        return tasks.next().map(work).into_iter().collect();
    }
    let slots: Vec<Mutex<Option<Result<R>>>> = (0..count).map(|_| Mutex::new(None)).collect();
    let queue = Mutex::new(tasks.enumerate());
    share(count, &|report| {
        let next = queue.lock().unwrap_or_else(PoisonError::into_inner).next();
        next.is_some_and(|(index, task)| {
            report(index as f64 / count as f64);
            let result = checkpoint().and_then(|()| work(task));
            if matches!(result, Err(Error::Interrupted)) {
                // A user's own code may be the one that hears of it.
                stop();
            }
            let done = result.is_ok();
            *slots[index].lock().unwrap_or_else(PoisonError::into_inner) = Some(result);
            done
        })
    });
    let finished =
        slots.into_iter().map(|slot| slot.into_inner().unwrap_or_else(PoisonError::into_inner));
    finished.flatten().collect()
}

/// What `cell` holds, after `compute` has filled it if it was empty. A failure leaves it empty.
pub(crate) fn get_or_try<T>(cell: &OnceLock<T>, compute: impl FnOnce() -> Result<T>) -> Result<&T> {
    match cell.get() {
        Some(found) => Ok(found),
        None => compute().map(|found| cell.get_or_init(|| found)),
    }
}

/// Takes the next task and reports the share done. It says whether there was one, and it succeeded.
type Step<'a> = dyn Fn(&dyn Fn(f64)) -> bool + Sync + 'a;

/// Takes steps on this thread and on up to `tasks` − 1 others, until one says to stop.
fn share(tasks: usize, step: &Step) {
    let over = AtomicBool::new(false);
    let worker = &|report: &dyn Fn(f64)| {
        while !over.load(Relaxed) {
            over.fetch_or(!step(report), Relaxed);
        }
    };
    let was_sharing = SHARING.replace(true);
    let _restore = Finally(|| SHARING.set(was_sharing));
    let helpers = if was_sharing { 0 } else { threads().min(tasks) - 1 };
    if helpers == 0 {
        return with_progress(worker);
    }
    let (running, all_done) = mpsc::channel::<()>();
    thread::scope(|scope| {
        for _ in 0..helpers {
            let (running, stop) = (running.clone(), STOP.with_borrow(Clone::clone));
            // If the system grants no thread, the others take its tasks.
            let _ = thread::Builder::new().spawn_scoped(scope, move || {
                let _running = running;
                STOP.set(stop);
                SHARING.set(true);
                worker(&|_| {});
            });
        }
        drop(running);
        with_progress(worker);
        while all_done.recv_timeout(POLL) == Err(mpsc::RecvTimeoutError::Timeout) {
            // A request to stop reaches the caller through the task that it ends.
            let _ = checkpoint();
        }
    });
}
