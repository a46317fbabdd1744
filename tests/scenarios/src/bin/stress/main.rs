// SPDX-License-Identifier: GPL-2.0

//! `stress`, which maltreats the drivers from inside the debug kernel's guest.
//!
//! It loads the display modules, takes each argument as a step, and unloads them. After every
//! mishap the display has to light again and then switch everything off; at the end there must be
//! no leak. Results are lines of the form `STEP KEY=VALUE...`. `stress --leaks` only looks for leaks.
//! `--release` before the steps leaves out what only the debug kernel has.
//!
//! | Step | Does |
//! |---|---|
//! | `calls` | Fails each call to the board in turn, in every probe and in enable |
//! | `allocations[=DEVICE=N]` | The same for allocations, from the Nth of that device's probe on |
//! | `unbind` | Unbinds each device under a client that flips, and binds it again |
//! | `cycles=N` | Loads, lights and unloads N times, in ever different orders |

mod system;

use anyhow::{bail, ensure, Context, Result};
use std::{fs, thread::sleep, time::Duration};
use system::{await_display, await_light, board, eventually, run, Device, Fault, Trigger};

/// No probe or commit makes anywhere near this many calls.
const MAX_FAULTS: u32 = 20_000;

/// Lighting the display costs more than a probe. Past so many faults, the next probe stands in for it.
const ALWAYS_RELIT: u32 = 32;
const RELIT_EVERY: u32 = 16;

/// How long DRM may hold back the first hotplug event.
const HOTPLUG_DELAY: Duration = Duration::from_millis(1500);

/// The timeline's name for the panel's enable line, which is active high.
const ENABLE_LINE: &str = "gpio2.16";

struct Stress {
    /// What was on before the modules were loaded.
    baseline: Vec<String>,
}

impl Stress {
    /// Waits for everything to be off.
    fn await_rest(&self) -> Result<()> {
        eventually(|| self.at_rest())
    }

    /// The same if the display has gone. It outlives a VOP that feeds no output.
    fn await_rest_if_gone(&self) -> Result<()> {
        match system::has_display() {
            true => Ok(()),
            false => self.await_rest(),
        }
    }

    fn at_rest(&self) -> Result<()> {
        ensure!(board("counter violations")? == 0, "a violation");
        let mut on = system::powered()?;
        on.retain(|name| !self.baseline.contains(name));
        ensure!(on.is_empty(), "left on: {}", on.join(" "));
        let enable = &board("powered")?["gpios"][ENABLE_LINE];
        ensure!(enable != 1, "the enable line is left active");
        Ok(())
    }

    fn light(&self) -> Result<()> {
        await_display()?;
        Trigger::display(true)?.pull()?;
        await_light()
    }

    fn darken(&self) -> Result<()> {
        // The first hotplug event of a new device makes fbdev light it, at any time.
        eventually(|| {
            Trigger::display(false)?.pull()?;
            self.at_rest()
        })
    }

    /// Runs `attempt` with fault `first` and each later one that is reached, and checks the recovery.
    fn sweep(
        &self,
        (what, first): (&str, u32),
        fault: Fault,
        attempt: impl Fn(u32) -> Result<bool>,
        recover: impl Fn() -> Result<()>,
    ) -> Result<()> {
        for nth in first..MAX_FAULTS {
            let round = || {
                fs::write("/dev/kmsg", format!("stress: {fault:?} {what}={nth}\n"))?;
                let reached = attempt(nth)?;
                if !reached || nth <= ALWAYS_RELIT || nth % RELIT_EVERY == 0 {
                    recover().context("the next attempt")?;
                    self.light().context("the next attempt")?;
                    self.darken()?;
                }
                anyhow::Ok(reached)
            };
            if !round().with_context(|| format!("{what}: {fault:?} {nth}"))? {
                println!("{fault:?} in={what} failed={}", nth - 1);
                return Ok(());
            }
        }
        bail!("{what}: the faults never run out")
    }

    /// Sweeps enable and the probe of each device whose name is not before `from`, or goes on from
    /// `DEVICE=N`.
    fn fail_each(&self, fault: Fault, from: &str) -> Result<()> {
        sleep(HOTPLUG_DELAY);
        self.darken()?;
        let (start, first) = from.split_once('=').unwrap_or((from, "1"));
        if !from.contains('=') {
            let attempt = |nth| {
                let reached = fault.inject(nth, &Trigger::display(true)?)?;
                self.darken().map(|()| reached)
            };
            self.sweep(("enable", 1), fault, attempt, || Ok(()))?;
        }
        for device in Device::all()?.iter().filter(|d| *d.name >= *start) {
            let attempt = |nth| {
                device.set_bound(false)?;
                let reached = fault.inject(nth, &device.trigger("bind")?)?;
                // The sweep ends where fbdev's set-up begins, which can leak its buffer.
                let in_fbdev = device.name == "display-subsystem"
                    && device.is_bound()
                    && !system::has_display();
                let reached = reached && !in_fbdev;
                // It may have bound without its debugfs files or its fbdev.
                device.set_bound(false)?;
                self.await_rest_if_gone().map(|()| reached)
            };
            let first = if device.name == start {
                first.parse()?
            } else {
                1
            };
            self.sweep((&device.name, first), fault, attempt, || {
                device.set_bound(true)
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
                    let idle = !device.is_bound() && system::has_display();
                    self.await_rest_if_gone()?;
                    device.set_bound(true)?;
                    self.light()?;
                    self.darken().map(|()| idle)
                };
                let idle = round().with_context(|| format!("unbinding {}", device.name))?;
                println!("unbind device={} idle={idle}", device.name);
                if idle {
                    break;
                }
            }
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
        // The drivers of other outputs would hold the library.
        let needed = Vec::from_iter(modules.iter().map(|name| &**name));
        run("board", &["unload"])?;
        run("board", &[&["load"], &needed[..]].concat())?;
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
    let mut steps = std::env::args().skip(1).peekable();
    let debug_kernel = steps.next_if_eq("--release").is_none();
    if debug_kernel {
        Fault::prepare()?;
    }
    board("set spare-phy-clocks 1")?;
    fs::write("/proc/sys/kernel/printk_devkmsg", "on\n")?;
    let stress = Stress {
        baseline: system::powered()?,
    };
    run("board", &["load"])?;
    await_display()?;
    for step in steps {
        stress.step(&step).with_context(|| step.clone())?;
    }
    run("kmsclient", &["show", "check"])?;
    run("board", &["unload"])?;
    stress.await_rest()?;
    if debug_kernel {
        system::check_leaks()?;
    }
    Ok(())
}
