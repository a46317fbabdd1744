// SPDX-License-Identifier: GPL-2.0

//! `stress`, which maltreats the drivers from inside the debug kernel's guest.
//!
//! It loads the display modules, takes each argument as a step, and unloads them. After every
//! mishap the display has to light again and then switch everything off; at the end there must be
//! no leak. Results are lines of the form `STEP KEY=VALUE...`. `stress --leaks` only looks for leaks.
//!
//! | Step | Does |
//! |---|---|
//! | `calls` | Fails each call to the board in turn, in every probe and in enable |
//! | `allocations[=WORD]` | The same for allocations; probes only devices that have WORD in their name |
//! | `unbind` | Unbinds each device under a client that flips, and binds it again |
//! | `cycles=N` | Loads, lights and unloads N times, in ever different orders |

mod system;

use anyhow::{bail, ensure, Context, Result};
use std::fs;
use system::{await_display, await_light, board, eventually, run, Device, Fault, Trigger};

/// No probe or commit makes anywhere near this many calls.
const MAX_FAULTS: u32 = 20_000;

/// The timeline's name for the panel's enable line, which is active high.
const ENABLE_LINE: &str = "gpio2.16";

struct Stress {
    /// What was on before the modules were loaded.
    baseline: Vec<String>,
}

impl Stress {
    /// Waits for everything to be off.
    fn await_rest(&self) -> Result<()> {
        ensure!(board("counter violations")? == 0, "a violation");
        eventually(|| {
            let mut on = system::powered()?;
            on.retain(|name| !self.baseline.contains(name));
            ensure!(on.is_empty(), "left on: {}", on.join(" "));
            let enable = &board("powered")?["gpios"][ENABLE_LINE];
            ensure!(enable != 1, "the enable line is left active");
            Ok(())
        })
    }

    fn light(&self) -> Result<()> {
        await_display()?;
        Trigger::display(true)?.pull()?;
        await_light()
    }

    fn darken(&self) -> Result<()> {
        Trigger::display(false)?.pull()?;
        self.await_rest()
    }

    /// Runs `attempt` with fault 1, 2 and so on until one is not reached, and checks the recovery.
    fn sweep(&self, what: &str, fault: Fault, attempt: impl Fn(u32) -> Result<bool>) -> Result<()> {
        for nth in 1..MAX_FAULTS {
            let round = || {
                fs::write("/dev/kmsg", format!("stress: {what}: {fault:?} {nth}\n"))?;
                let reached = attempt(nth)?;
                self.light().context("the next attempt")?;
                self.darken().map(|()| reached)
            };
            if !round().with_context(|| format!("{what}: {fault:?} {nth}"))? {
                println!("{fault:?} in={what} failed={}", nth - 1);
                return Ok(());
            }
        }
        bail!("{what}: the faults never run out")
    }

    fn fail_each(&self, fault: Fault, word: &str) -> Result<()> {
        self.sweep("enable", fault, |nth| {
            let reached = fault.inject(nth, &Trigger::display(true)?)?;
            self.darken().map(|()| reached)
        })?;
        for device in Device::all()?.iter().filter(|d| d.name.contains(word)) {
            self.sweep(&device.name, fault, |nth| {
                device.set_bound(false)?;
                let reached = fault.inject(nth, &device.trigger("bind")?)?;
                // It may have bound without its debugfs files or its fbdev.
                device.set_bound(false)?;
                self.await_rest()?;
                device.set_bound(true).map(|()| reached)
            })?;
        }
        Ok(())
    }

    fn unbind_each(&self) -> Result<()> {
        for device in Device::all()? {
            let write = |verb| format!("echo {} >{}/{verb}", device.name, device.driver.display());
            let unbind = format!("spawn sleep 0.1; {}", write("unbind"));
            let bind = format!("sh {}", write("bind"));
            // The client keeps the old device open, and its buffers mapped, to the end.
            let flipping = ["show", &unbind, "try flip 100", "wait", "draw noise:2"];
            let holding = [
                "show",
                &unbind,
                "wait",
                &bind,
                "sleep 500",
                "sh kmsclient show check",
                "draw noise:2",
                "fails flip 1",
            ];
            for steps in [&flipping[..], &holding[..]] {
                let round = || {
                    run("kmsclient", steps)?;
                    if !device.is_bound() {
                        self.await_rest()?;
                    }
                    device.set_bound(true)?;
                    self.light()?;
                    self.darken()
                };
                round().with_context(|| format!("unbinding {}", device.name))?;
            }
            println!("unbind device={}", device.name);
        }
        Ok(())
    }

    fn cycle(&self, count: usize) -> Result<()> {
        let mut modules = Vec::new();
        for device in Device::all()? {
            let module = fs::read_link(device.driver.join("module"))?;
            modules.extend(
                module
                    .file_name()
                    .and_then(|n| n.to_str().map(String::from)),
            );
        }
        modules.sort();
        modules.dedup();
        for round in 0..count {
            let order = |number| permutation(&modules, number);
            let unload = [&["unload"][..], &order(round / 6 + round), &["kms"]].concat();
            let load = [&["load"][..], &order(round)].concat();
            let cycle = || {
                run("board", &unload)?;
                self.await_rest()?;
                run("board", &load)?;
                self.light()
            };
            cycle().with_context(|| format!("{unload:?}, {load:?}"))?;
        }
        println!("cycles done={count} modules={}", modules.len());
        self.darken()
    }

    fn step(&self, step: &str) -> Result<()> {
        let (name, value) = step.split_once('=').unwrap_or((step, ""));
        match name {
            "calls" => self.fail_each(Fault::Call, value),
            "allocations" => self.fail_each(Fault::Allocation, value),
            "unbind" => self.unbind_each(),
            "cycles" => self.cycle(value.parse()?),
            _ => bail!("there is no such step"),
        }
    }
}

/// Returns one of the orders of `items`; consecutive numbers go through them all.
fn permutation(items: &[String], mut number: usize) -> Vec<&str> {
    let mut left: Vec<&str> = items.iter().map(|item| &**item).collect();
    let pick = |count| {
        let index = number % count;
        number /= count;
        left.remove(index)
    };
    (1..=items.len()).rev().map(pick).collect()
}

fn main() -> Result<()> {
    if std::env::args().nth(1).as_deref() == Some("--leaks") {
        return system::check_leaks();
    }
    Fault::prepare()?;
    fs::write("/proc/sys/kernel/printk_devkmsg", "on\n")?;
    let stress = Stress {
        baseline: system::powered()?,
    };
    run("board", &["load"])?;
    await_display()?;
    for step in std::env::args().skip(1) {
        stress.step(&step).with_context(|| step.clone())?;
    }
    run("kmsclient", &["show", "check"])?;
    run("board", &["unload"])?;
    stress.await_rest()?;
    system::check_leaks()
}
