// SPDX-License-Identifier: GPL-2.0

//! What runs inside the guest: its first process, and the `board` command.

use crate::{Context, Result};
use rustix::mount::{mount, MountFlags};
use rustix::system::{delete_module, finit_module, reboot, RebootCommand};
use serde_json::Value;
use std::ffi::CString;
use std::fs::{self, File};
use std::io::{Read, Write};
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::{Command, Stdio};
use std::thread::sleep;
use std::time::Duration;

/// The variable that names the run's plan, and so is set only in the guest.
pub const PLAN: &str = "BOARD_PLAN";

/// Sends a command to the board and returns its answer.
pub fn ask(command: &str) -> Result<Vec<u8>> {
    let mut board = File::options()
        .read(true)
        .write(true)
        .open("/dev/board")
        .context("/dev/board")?;
    let (sent, mut answer) = (board.write_all(command.as_bytes()), Vec::new());
    board.read_to_end(&mut answer)?;
    match sent {
        Ok(()) => Ok(answer),
        Err(error) if answer.is_empty() => Err(error.into()),
        Err(_) => Err(String::from_utf8_lossy(&answer).into()),
    }
}

/// Waits for `done`, asking every 50 ms, at most `seconds`.
fn wait(seconds: u32, mut done: impl FnMut() -> bool) {
    for _ in 0..seconds * 20 {
        sleep(Duration::from_millis(50));
        if done() {
            break;
        }
    }
}

fn words(list: &Value) -> Vec<String> {
    let all = list.as_array().into_iter().flatten();
    all.filter_map(|word| word.as_str().map(String::from))
        .collect()
}

fn is_loaded(name: &str) -> bool {
    Path::new("/sys/module")
        .join(name)
        .join("initstate")
        .exists()
}

/// Returns whether there is a DRM device other than the boot loader's frame buffer.
fn has_display() -> bool {
    let mut cards = fs::read_dir("/sys/class/drm")
        .into_iter()
        .flatten()
        .flatten();
    cards.any(|card| {
        let driver = fs::read_link(card.path().join("device/driver"));
        driver.is_ok_and(|driver| !driver.ends_with("simple-framebuffer"))
    })
}

/// What the runner has asked for.
struct Plan(Value);

impl Plan {
    fn read() -> Result<Self> {
        Ok(Self(serde_json::from_slice(&fs::read(
            std::env::var(PLAN).context(PLAN)?,
        )?)?))
    }

    /// Returns a module's full name; `vop` is short for `rockchip_vop_rs`.
    fn name(&self, given: &str) -> Result<String> {
        let mut names = [given.replace('-', "_"), format!("rockchip_{given}_rs")].into_iter();
        names
            .find(|name| self.0["modules"][name].is_object())
            .ok_or_else(|| format!("there is no module {given}").into())
    }

    fn insert(&self, given: &str) -> Result<()> {
        let name = self.name(given)?;
        if is_loaded(&name) {
            return Ok(());
        }
        let module = &self.0["modules"][&name];
        words(&module["depends"])
            .iter()
            .try_for_each(|other| self.insert(other))?;
        let (line, prefix) = (fs::read_to_string("/proc/cmdline")?, format!("{name}."));
        let parameters: Vec<_> = line
            .split_whitespace()
            .filter_map(|word| word.strip_prefix(&prefix))
            .collect();
        let file = File::open(module["path"].as_str().unwrap_or_default()).context(&name)?;
        finit_module(file, &CString::new(parameters.join(" "))?, 0).context(name)
    }

    /// Loads the modules named, or else the display modules, and lets deferred probes run.
    fn load(&self, names: &[String]) -> Result<()> {
        let all = words(&self.0["display"]);
        let chosen = if names.is_empty() { &all } else { names };
        chosen.iter().try_for_each(|name| self.insert(name))?;
        wait(2, || !names.is_empty() || has_display());
        Ok(())
    }

    /// Unloads the modules named, or else the display modules that are loaded, the library last.
    fn unload(&self, names: &[String]) -> Result<()> {
        let mut all = words(&self.0["display"]);
        all.retain(|name| is_loaded(name));
        all.reverse();
        all.sort_by_key(|name| name == "rockchip_kms_rs");
        for given in if names.is_empty() { &all } else { names } {
            delete_module(&CString::new(self.name(given)?)?, 0).context(given)?;
        }
        Ok(())
    }

    fn command(&self, words: &[impl AsRef<str>]) -> Result<Command> {
        let out = Path::new(self.0["out"].as_str().unwrap_or_default());
        let log = File::options().append(true).open(out.join("stdout.txt"))?;
        let variables = self.0["environment"].as_object().into_iter().flatten();
        let mut command = Command::new(words[0].as_ref());
        command
            .args(words[1..].iter().map(AsRef::as_ref))
            .current_dir(out);
        command.envs(variables.filter_map(|(name, value)| Some((name, value.as_str()?))));
        command
            .stdin(Stdio::null())
            .stdout(log.try_clone()?)
            .stderr(log);
        Ok(command)
    }

    fn show_bars(&self) -> Result<i32> {
        let mut modetest = self.command(&["modetest", "-M", "rockchip", "-r"])?;
        let mut child = modetest.stdin(Stdio::piped()).spawn().context("modetest")?;
        wait(20, || {
            ask("lit").is_ok() || !matches!(child.try_wait(), Ok(None))
        });
        // A panel with its own memory is lit before a whole frame has reached it.
        sleep(Duration::from_millis(300));
        ask(if self.0["cut"] == true {
            "cut"
        } else {
            "freeze"
        })?;
        Ok(child.wait()?.code().unwrap_or(1))
    }

    fn follow(&self) -> Result<i32> {
        // As if it were built in, it is there before any other driver can switch a domain off.
        if self.0["simpledrm"] == true {
            self.insert("simpledrm")?;
        }
        self.insert("virtual_board")?;
        words(&self.0["around"])
            .iter()
            .try_for_each(|name| self.insert(name))?;
        // The kernel's arguments say whether unused clocks are gated.
        ask(&format!("booted {}", fs::read_to_string("/proc/cmdline")?))?;
        if self.0["load"] == true {
            self.load(&[])?;
        }
        let words = words(&self.0["command"]);
        if words.is_empty() {
            return self.show_bars();
        }
        let status = self.command(&words)?.status().context(&words[0])?;
        Ok(status
            .code()
            .or(status.signal().map(|signal| 128 + signal))
            .unwrap_or(1))
    }
}

fn mount_all() -> Result<()> {
    let all = [
        ("proc", "/proc"),
        ("sysfs", "/sys"),
        ("debugfs", "/sys/kernel/debug"),
        ("devtmpfs", "/dev"),
        ("tmpfs", "/dev/shm"),
    ];
    for (kind, path) in all {
        fs::create_dir_all(path)?;
        mount(kind, path, kind, MountFlags::empty(), None).context(path)?;
    }
    // It is no virtual terminal, and misleads programs that look for one.
    let _ = fs::remove_file("/dev/tty0");
    Ok(())
}

/// Runs as the guest's first process, and powers it off.
pub fn init() -> Result<()> {
    mount_all()?;
    let plan = Plan::read()?;
    let status = plan.follow().unwrap_or_else(|why| {
        let _ = fs::write("/dev/kmsg", format!("<3>board: {why}\n"));
        127
    });
    let deferred = fs::read_to_string("/sys/kernel/debug/devices_deferred").unwrap_or_default();
    let _ = ask(&format!("exit {status}\n{deferred}"));
    Ok(reboot(RebootCommand::PowerOff)?)
}

/// Runs `board WORD...`.
pub fn command(words: &[String]) -> Result<()> {
    match words.split_first() {
        Some((verb, names)) if verb == "load" => Plan::read()?.load(names),
        Some((verb, names)) if verb == "unload" => Plan::read()?.unload(names),
        Some(_) => Ok(std::io::stdout().write_all(&ask(&words.join(" "))?)?),
        None => Err("needs a command; Documentation/board.rst lists them".into()),
    }
}
