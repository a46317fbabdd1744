// SPDX-License-Identifier: GPL-2.0

//! The guest's view of the board, the display's devices and the kernel's fault injection.

use anyhow::{bail, ensure, Context, Result};
use serde_json::Value;
use std::fs::{self, File};
use std::io::{Read, Write};
use std::ops::Range;
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};
use std::{process::Command, thread::sleep, time::Duration};

const FBDEV: &str = "/sys/class/graphics/fb0";
const KMEMLEAK: &str = "/sys/kernel/debug/kmemleak";

/// Sends a command to the board, and returns its answer.
pub(crate) fn board(command: &str) -> Result<Value> {
    let mut board = File::options().read(true).write(true).open("/dev/board")?;
    let mut answer = Vec::new();
    board.write_all(command.as_bytes())?;
    board.read_to_end(&mut answer)?;
    Ok(serde_json::from_slice(&answer).unwrap_or_default())
}

/// Runs a program, which has to succeed.
pub(crate) fn run(program: &str, arguments: &[&str]) -> Result<()> {
    let status = Command::new(program).args(arguments).status()?;
    ensure!(status.success(), "{program} {arguments:?}: {status}");
    Ok(())
}

/// Tries `check` until it passes, for some seconds of the guest's time.
pub(crate) fn eventually(mut check: impl FnMut() -> Result<()>) -> Result<()> {
    for ms in (0..13).map(|n| 1 << n) {
        if check().is_ok() {
            return Ok(());
        }
        sleep(Duration::from_millis(ms));
    }
    check()
}

/// Returns the clocks, supplies, backlights and power domains that are on.
pub(crate) fn powered() -> Result<Vec<String>> {
    let state = board("powered")?;
    let lists = ["clocks", "supplies", "backlights", "domains"].map(|kind| &state[kind]);
    let names = lists.into_iter().filter_map(Value::as_array).flatten();
    Ok(names.map(Value::to_string).collect())
}

pub(crate) fn has_display() -> bool {
    Path::new(FBDEV).exists()
}

/// Waits for the DRM device.
pub(crate) fn await_display() -> Result<()> {
    eventually(|| {
        let deferred = || fs::read_to_string("/sys/kernel/debug/devices_deferred");
        ensure!(has_display(), "no display: {:?}", deferred());
        Ok(())
    })
}

/// Waits for every panel to be lit.
pub(crate) fn await_light() -> Result<()> {
    eventually(|| match board("lit") {
        Ok(_) => Ok(()),
        Err(_) => bail!("not lit: {}", board("outputs")?),
    })
}

/// A write to sysfs that is ready to go, so that only the driver's own work follows.
pub(crate) struct Trigger(File, String);

impl Trigger {
    fn new(path: &Path, text: &str) -> Result<Self> {
        let file = File::options().write(true).open(path);
        Ok(Self(file.context(path.display().to_string())?, text.into()))
    }

    /// Switches the display on or off, by an atomic commit in the caller's own task.
    pub(crate) fn display(on: bool) -> Result<Self> {
        Self::new(&Path::new(FBDEV).join("blank"), if on { "0" } else { "4" })
    }

    /// Suspends every device and at once resumes it, all in the caller's own task.
    pub(crate) fn sleep() -> Result<Self> {
        fs::write("/sys/power/pm_async", "0")?;
        fs::write("/sys/power/pm_test", "devices")?;
        fs::write("/sys/power/sync_on_suspend", "0")?;
        fs::write("/sys/module/suspend/parameters/pm_test_delay", "0")?;
        Self::new(Path::new("/sys/power/state"), "mem")
    }

    pub(crate) fn pull(&self) -> Result<()> {
        Ok(self.0.write_at(self.1.as_bytes(), 0).map(drop)?)
    }
}

/// A device that one of the shipped drivers binds.
pub(crate) struct Device {
    pub(crate) driver: PathBuf,
    pub(crate) name: String,
}

impl Device {
    /// Lists those that are bound now.
    pub(crate) fn all() -> Result<Vec<Self>> {
        let list = |path: PathBuf| {
            let entries = fs::read_dir(path).into_iter().flatten().flatten();
            entries.map(|entry| entry.path())
        };
        let shipped = |driver: &PathBuf| {
            let module = fs::read_link(driver.join("module")).unwrap_or_default();
            module.to_string_lossy().ends_with("_rs")
        };
        let buses = ["platform", "mipi-dsi", "spi"].into_iter();
        let drivers = buses.flat_map(|bus| list(format!("/sys/bus/{bus}/drivers").into()));
        let mut all = Vec::new();
        for driver in drivers.filter(shipped) {
            for device in list(driver.clone()).filter(|path| path.join("driver").exists()) {
                let name = device.file_name().unwrap_or_default();
                let (driver, name) = (driver.clone(), name.to_string_lossy().into());
                all.push(Self { driver, name });
            }
        }
        ensure!(all.len() >= 3, "only {} devices are bound", all.len());
        all.sort_by(|a, b| a.name.cmp(&b.name));
        Ok(all)
    }

    pub(crate) fn is_bound(&self) -> bool {
        self.driver.join(&self.name).exists()
    }

    /// Returns the write that binds or unbinds it.
    pub(crate) fn trigger(&self, verb: &str) -> Result<Trigger> {
        Trigger::new(&self.driver.join(verb), &self.name)
    }

    /// Binds or unbinds it, unless it is that way already.
    pub(crate) fn set_bound(&self, bound: bool) -> Result<()> {
        if self.is_bound() == bound {
            return Ok(());
        }
        let verb = if bound { "bind" } else { "unbind" };
        self.trigger(verb)?.pull().context(verb)
    }
}

/// Sets an attribute of the faults of both the slab and the page allocator.
fn set_for_allocators(name: &str, value: u64) -> Result<()> {
    for kind in ["failslab", "fail_page_alloc"] {
        let path = format!("/sys/kernel/debug/{kind}/{name}");
        fs::write(&path, value.to_string()).context(path)?;
    }
    Ok(())
}

/// Runs `work` with single pages, such as page tables, among the allocations that can fail.
pub(crate) fn with_single_pages(work: impl FnOnce() -> Result<()>) -> Result<()> {
    const MIN_ORDER: &str = "/sys/kernel/debug/fail_page_alloc/min-order";
    fs::write(MIN_ORDER, "0")?;
    work()?;
    Ok(fs::write(MIN_ORDER, "1")?)
}

/// Returns the addresses of a function of the kernel.
fn addresses(function: &str) -> Result<Range<u64>> {
    let symbols = fs::read_to_string("/proc/kallsyms")?;
    let tail = format!(" {function}");
    let mut lines = symbols.lines().skip_while(|line| !line.ends_with(&tail));
    let mut address = || u64::from_str_radix(lines.next()?.split(' ').next()?, 16).ok();
    let (start, end) = address().zip(address()).context(function.to_owned())?;
    Ok(start..end)
}

/// Has allocations fail only under a function (`require`), or never (`reject`). `None` is any.
pub(crate) fn filter(rule: &str, function: Option<&str>) -> Result<()> {
    let range = function.map_or(Ok(0..u64::MAX), addresses)?;
    set_for_allocators(&format!("{rule}-start"), range.start)?;
    set_for_allocators(&format!("{rule}-end"), range.end)
}

/// What can be made to fail.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Fault {
    /// An allocation by this task.
    Allocation,
    /// A call to a clock, reset, GPIO, pin state, supply, PWM, power domain or PHY.
    Call,
}

impl Fault {
    /// Lets sleeping allocations fail too, and without a stack trace.
    pub(crate) fn prepare() -> Result<()> {
        set_for_allocators("ignore-gfp-wait", 0)?;
        set_for_allocators("verbose", 0)
    }

    /// Pulls `trigger` with the `nth` of these failing, and returns whether there were so many.
    pub(crate) fn inject(self, nth: u32, trigger: &Trigger) -> Result<bool> {
        match self {
            Self::Allocation => guest::starve(nth, || drop(trigger.pull())),
            Self::Call => {
                let before = board("counter faults")?;
                board(&format!("fail call {nth}"))?;
                let _ = trigger.pull();
                board("fail off")?;
                Ok(board("counter faults")? != before)
            }
        }
    }
}

/// Returns whether this is the kernel that can fail allocations and find leaks.
pub(crate) fn is_debug_kernel() -> bool {
    Path::new(KMEMLEAK).exists()
}

/// Fails if kmemleak finds anything.
pub(crate) fn check_leaks() -> Result<()> {
    // It reports only what is five seconds old, and unchanged since the scan before.
    sleep(Duration::from_secs(6));
    for _ in 0..2 {
        fs::write(KMEMLEAK, "scan")?;
    }
    let found = fs::read_to_string(KMEMLEAK)?;
    // `mipi_dsi_device_register_full()` leaks the name of a device that it fails to add.
    let is_dsi_name = |object: &&str| {
        object.contains("dev_set_name") && object.contains("mipi_dsi_device_register_full")
    };
    let objects = found.split("unreferenced object").skip(1);
    let leaks = Vec::from_iter(objects.filter(|object| !is_dsi_name(object)));
    ensure!(leaks.is_empty(), "leaked: {}", leaks.join("leaked: "));
    Ok(())
}
