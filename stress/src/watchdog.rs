//! Ends a run that is stuck in one case, and names that case. A loop in the compiler cannot be interrupted otherwise.

use std::sync::Mutex;
use std::time::{Duration, Instant};

static CURRENT: Mutex<Option<(u64, Instant)>> = Mutex::new(None);

pub fn starting(seed: u64) {
    if let Ok(mut current) = CURRENT.lock() {
        *current = Some((seed, Instant::now()));
    }
}

pub fn watch(limit: Duration) {
    std::thread::spawn(move || {
        loop {
            std::thread::sleep(limit / 4);
            let current = CURRENT.lock().ok().and_then(|current| *current);
            if let Some((seed, _)) = current.filter(|(_, start)| start.elapsed() > limit) {
                println!("seed {seed}: no end after {limit:?}");
                std::process::exit(1);
            }
        }
    });
}
