//! Times each back end from its builder to a callable pointer. They take turns, and the median counts.
//! An argument gives the number of turns.

#[cfg(feature = "cranelift")]
mod cranelift;
#[cfg(feature = "gem")]
mod gem;
mod routine;

use routine::BackEnd;
use std::time::Instant;

fn main() {
    let turns = std::env::args().nth(1).map_or(2001, |count| count.parse().expect("a number of turns"));
    let mut back_ends: Vec<(&str, Box<dyn BackEnd>, Vec<_>)> = vec![
        #[cfg(feature = "gem")]
        ("GEM -O2", Box::new(gem::back_end(gem_shell::Level::O2)), Vec::new()),
        #[cfg(feature = "cranelift")]
        ("Cranelift", Box::new(cranelift::back_end(true)), Vec::new()),
        #[cfg(feature = "gem")]
        ("GEM -O1", Box::new(gem::back_end(gem_shell::Level::O1)), Vec::new()),
        #[cfg(feature = "cranelift")]
        ("Cranelift, no verifier", Box::new(cranelift::back_end(false)), Vec::new()),
    ];
    let mut agreed = None;
    for turn in 0..turns {
        for (_, back_end, times) in &mut back_ends {
            let (name, start) = (format!("routine{turn}"), Instant::now());
            let routine = back_end.compile(&name);
            times.push(start.elapsed());
            let mut words: Vec<i64> = (0..64).collect();
            // SAFETY: the routine stays within 64 words.
            let hash = unsafe { routine(words.as_mut_ptr(), 20) };
            assert_eq!(hash, *agreed.get_or_insert(hash));
        }
    }
    for (name, _, mut times) in back_ends {
        times.sort();
        println!("{name:22} {:7.1} µs", times[turns / 2].as_secs_f64() * 1e6);
    }
}
