//! Clocks and memory gauges.

use std::time::Instant;

use anyhow::{Context, Result};

pub fn timed<T>(work: impl FnOnce() -> Result<T>) -> Result<(f64, T)> {
    // glibc puts off a part of freeing until a large request, which is not this work's to pay for.
    drop(std::hint::black_box(Vec::<u8>::with_capacity(1 << 16)));
    let start = Instant::now();
    let result = std::hint::black_box(work()?);
    Ok((start.elapsed().as_secs_f64(), result))
}

pub fn median(mut seconds: Vec<f64>) -> f64 {
    seconds.sort_by(f64::total_cmp);
    seconds[seconds.len() / 2]
}

/// The median time of `work`, and its last result. Freeing a result is not timed.
pub fn repeated<T>(runs: usize, mut work: impl FnMut() -> Result<T>) -> Result<(f64, T)> {
    let earlier = (1..runs).map(|_| Ok(timed(&mut work)?.0));
    let mut times = earlier.collect::<Result<Vec<_>>>()?;
    let (seconds, result) = timed(work)?;
    times.push(seconds);
    Ok((median(times), result))
}

fn status(process: &str, field: &str) -> Result<f64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status"))?;
    let kib = status.lines().find_map(|line| line.strip_prefix(field)?.strip_suffix("kB"));
    Ok(kib.with_context(|| format!("the process has no {field}"))?.trim().parse::<f64>()? * 1024.0)
}

/// The most memory that this process has had resident.
pub fn peak_memory() -> Result<f64> {
    peak_memory_of("self")
}

pub fn peak_memory_of(process: &str) -> Result<f64> {
    status(process, "VmHWM:")
}

/// How much more heap is resident after `work`, while its result lives.
pub fn growth<T>(work: impl FnOnce() -> Result<T>) -> Result<f64> {
    let before = status("self", "RssAnon:")?;
    let _kept = work()?;
    Ok(status("self", "RssAnon:")? - before)
}
