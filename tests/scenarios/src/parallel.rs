// SPDX-License-Identifier: GPL-2.0

//! Many generated cases in one test.

use std::{num::NonZero, sync::Mutex, thread};

/// Runs `test` on each named case, on all cores, and returns the results in order.
///
/// Every case runs even if some fail. It is an error if any does, or if there is none.
#[track_caller]
pub fn parallel<C: Send, R: Send>(
    cases: impl IntoIterator<Item = (impl Into<String>, C)>,
    test: impl Fn(C) -> R + Sync,
) -> Vec<R> {
    let cases: Vec<(String, C)> = cases
        .into_iter()
        .map(|(n, case)| (n.into(), case))
        .collect();
    let total = cases.len();
    assert!(total > 0, "there are no cases");
    let (queue, done) = (
        Mutex::new(cases.into_iter().enumerate()),
        Mutex::new(Vec::new()),
    );
    let next = || queue.lock().unwrap().next();
    let work = || {
        while let Some((index, (name, case))) = next() {
            // The thread's name labels the case's panic and its directory.
            let result = thread::scope(|scope| {
                let builder = thread::Builder::new().name(name.clone());
                builder
                    .spawn_scoped(scope, || test(case))
                    .unwrap()
                    .join()
                    .ok()
            });
            done.lock().unwrap().push((index, name, result));
        }
    };
    thread::scope(|scope| {
        for _ in 0..thread::available_parallelism().map_or(1, NonZero::get) {
            scope.spawn(work);
        }
    });

    let mut done = done.into_inner().unwrap();
    done.sort_by_key(|case| case.0);
    let failed: Vec<_> = done
        .iter()
        .filter(|case| case.2.is_none())
        .map(|case| &case.1)
        .collect();
    assert!(
        failed.is_empty(),
        "{} of {total} cases failed: {failed:?}",
        failed.len()
    );
    done.into_iter().filter_map(|case| case.2).collect()
}
