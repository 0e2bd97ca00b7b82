//! Running random programs, from fixed seeds or from fresh ones.

use std::panic::catch_unwind;

pub(crate) fn run_seeds(first_seed: u64, count: u64, run: fn(u64)) {
    for seed in (0..count).map(|offset| first_seed.wrapping_add(offset)) {
        let outcome = catch_unwind(|| run(seed));
        assert!(outcome.is_ok(), "this fails again with CAMPAIGN_SEED={seed} CAMPAIGN_PROGRAMS=1");
    }
}

pub(crate) fn run_fresh_seeds(run: fn(u64)) {
    let setting = |name| std::env::var(name).ok().map(|text| text.parse().expect(name));
    let now = || std::time::UNIX_EPOCH.elapsed().map_or(0, |time| time.as_nanos() as u64);
    let seed = setting("CAMPAIGN_SEED").unwrap_or_else(now);
    let count = setting("CAMPAIGN_PROGRAMS").unwrap_or(100_000);
    println!("running {count} programs from seed {seed}");
    let _counts_of_each_path = cov_mark::survey();
    run_seeds(seed, count, run);
}
