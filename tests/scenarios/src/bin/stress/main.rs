// SPDX-License-Identifier: GPL-2.0

//! `stress`, which maltreats the drivers from inside the guest.
//!
//! It loads the display modules, takes each argument as a step, and unloads them. After every
//! mishap the display has to light again and then switch everything off; at the end there must be
//! no leak, if the kernel can tell. Results are lines of the form `STEP KEY=VALUE...`. `stress --leaks` only looks for leaks.
//!
//! | Step | Does |
//! |---|---|
//! | `calls` | Fails each call to the board in turn, in every probe and in enable |
//! | `allocations[=NAME]` | The same for allocations, less the devices whose names sort before NAME |
//! | `sleep` | Fails each allocation of system suspend and resume in turn |
//! | `client=STEP` | The same for a step of `kmsclient` |
//! | `unbind` | Unbinds each device under a client that flips, and binds it again |
//! | `cycles=N` | Loads, lights and unloads N times, in ever different orders |

mod system;

use anyhow::{bail, ensure, Context, Result};
use std::{fs, thread::sleep, time::Duration};
use system::{await_display, await_light, board, eventually, run, Device, Fault, Trigger};

/// No probe or commit makes anywhere near this many calls.
const MAX_FAULTS: u32 = 20_000;

/// If an allocation fails in here, Linux 7.3 releases the error code as if it were a device.
const CRASHES: &str = "drm_sysfs_minor_alloc";

/// The part of fbdev's set-up that calls the driver. DRM's own parts leak when they fail.
const FBDEV_BUFFER: &str = "drm_client_buffer_create_dumb";

/// How long DRM may hold back the first hotplug event.
const HOTPLUG_DELAY: Duration = Duration::from_millis(1500);

/// The variable with the timeline's name for the panel's enable line, which is active high.
const ENABLE_LINE: &str = "ENABLE_LINE";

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
        let line = std::env::var(ENABLE_LINE).expect("the test names the enable line");
        let enable = &board("powered")?["gpios"][line];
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

    /// Runs `attempt` with each fault that is reached, and checks the recovery.
    fn sweep(
        &self,
        what: &str,
        fault: Fault,
        attempt: impl Fn(u32) -> Result<bool>,
        recover: impl Fn() -> Result<()>,
    ) -> Result<()> {
        for nth in 1..MAX_FAULTS {
            let round = || {
                fs::write("/dev/kmsg", format!("stress: {fault:?} {what}={nth}\n"))?;
                let reached = attempt(nth)?;
                recover().context("the next attempt")?;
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

    /// Sweeps enable, and the probe of each device whose name is not before `from`.
    fn fail_each(&self, fault: Fault, from: &str) -> Result<()> {
        sleep(HOTPLUG_DELAY);
        self.darken()?;
        let attempt = |nth| {
            let reached = fault.inject(nth, &Trigger::display(true)?)?;
            self.darken().map(|()| reached)
        };
        self.sweep("enable", fault, attempt, || Ok(()))?;

        system::filter("reject", Some(CRASHES))?;
        for device in Device::all()?.iter().filter(|d| *d.name >= *from) {
            self.fail_probe(&device.name, device, fault, true)?;
            if let (Fault::Allocation, "display-subsystem") = (fault, &*device.name) {
                system::filter("require", Some(FBDEV_BUFFER))?;
                self.fail_probe("fbdev", device, fault, false)?;
                system::filter("require", None)?;
            }
        }
        Ok(())
    }

    /// Sweeps the probe of `device`, to its end or `until_fbdev` is being set up.
    fn fail_probe(
        &self,
        what: &str,
        device: &Device,
        fault: Fault,
        until_fbdev: bool,
    ) -> Result<()> {
        let attempt = |nth| {
            device.set_bound(false)?;
            let reached = fault.inject(nth, &device.trigger("bind")?)?;
            let in_fbdev =
                device.name == "display-subsystem" && device.is_bound() && !system::has_display();
            // It may have bound without its debugfs files or its fbdev.
            device.set_bound(false)?;
            self.await_rest_if_gone()?;
            Ok(reached && !(until_fbdev && in_fbdev))
        };
        self.sweep(what, fault, attempt, || device.set_bound(true))
    }

    fn fail_sleep(&self) -> Result<()> {
        let attempt = |nth| {
            self.light()?;
            let reached = Fault::Allocation.inject(nth, &Trigger::sleep()?)?;
            self.darken().map(|()| reached)
        };
        self.sweep("sleep", Fault::Allocation, attempt, || Ok(()))
    }

    fn fail_client(&self, step: &str) -> Result<()> {
        let steps = ["show", &format!("starve {step}"), "show", "check"];
        system::with_single_pages(|| run("kmsclient", &steps))?;
        self.darken()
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
                "sh until [ -e /sys/class/graphics/fb0 ]; do sleep 0.05; done",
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
            "sleep" => self.fail_sleep(),
            "client" => self.fail_client(value),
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
    let is_debug = system::is_debug_kernel();
    if is_debug {
        Fault::prepare()?;
    }
    board("set spare-phy-clocks 1")?;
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
    match is_debug {
        true => system::check_leaks(),
        false => Ok(()),
    }
}
