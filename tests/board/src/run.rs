// SPDX-License-Identifier: GPL-2.0

//! One run, from the options to the report.

use crate::control::{save, Control};
use crate::handover::{self, Ram, LOGOS};
use crate::link::{list_parts, Link};
use crate::setup::{Module, Setup};
use crate::{devicetree, log, mainline, pins, Context, Driver, Handover, Kernel, Options, Result};
use board_model::handover::Logo;
use board_model::{Board, Node};
use rustix::process::{kill_process_group, Pid, Signal};
use serde_json::{json, Map, Value};
use std::fs::{self, File};
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command};
use std::rc::Rc;
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::{Duration, Instant};

/// Kernel modules for what the board provides itself, and the driver that ours replace.
const NOT_AUTOLOADED: &[&str] = &[PWM_DRIVER, "rockchipdrm"];
const PWM_DRIVER: &str = "pwm_rockchip";

/// How a run went.
#[derive(Clone, Debug)]
pub struct Outcome {
    /// Why the run failed, a sentence each; none if it passed.
    pub failures: Vec<String>,
    /// The contents of `report.json`.
    pub report: Value,
}

/// A directory that goes away with the run.
struct Scratch(PathBuf);

impl Scratch {
    fn new() -> Result<Self> {
        static RUNS: AtomicU32 = AtomicU32::new(0);
        loop {
            let name = format!(
                "board-{}-{}",
                std::process::id(),
                RUNS.fetch_add(1, Ordering::Relaxed)
            );
            // Not TMPDIR: the path goes on the kernel's command line, and into a socket's name.
            let path = Path::new("/tmp").join(name);
            match fs::create_dir(&path) {
                Err(error) if error.kind() == std::io::ErrorKind::AlreadyExists => {}
                made => return made.context(path.display()).map(|()| Self(path)),
            }
        }
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        let _ = fs::remove_dir_all(&self.0);
    }
}

/// A running kernel, which does not outlive this value.
struct Guest(Child);

impl Drop for Guest {
    fn drop(&mut self) {
        let _ = kill_process_group(Pid::from_child(&self.0), Signal::KILL);
        let _ = self.0.wait();
    }
}

/// Returns what the guest's first process needs to know.
fn plan(setup: &Setup, options: &Options, out: &Path, tree: &Node) -> Value {
    let nodes = tree.walk().into_iter().filter(Node::enabled);
    let compatibles: Vec<String> = nodes.flat_map(|node| node.strings("compatible")).collect();
    let shipped = |module: &Module| Path::new(&module.path).starts_with(&setup.shipped);
    let names = |wanted: &dyn Fn(&Module) -> bool| -> Vec<&str> {
        setup
            .modules
            .iter()
            .filter(|m| wanted(m))
            .map(|m| m.name.as_str())
            .collect()
    };
    let around = names(&|m| {
        let matches = m.compatibles.iter().any(|own| compatibles.contains(own));
        matches && !shipped(m) && !NOT_AUTOLOADED.contains(&m.name.as_str())
    });
    let display = match options.driver {
        Driver::Rust => names(&shipped),
        Driver::Mainline => [
            names(&|m| m.name == "rockchip_panel_rs"),
            vec!["rockchipdrm"],
        ]
        .concat(),
    };
    let entry = |m: &Module| {
        (
            m.name.clone(),
            json!({"path": m.path, "depends": m.depends}),
        )
    };
    json!({
        "out": out,
        "command": options.command,
        "load": options.load,
        "simpledrm": options.handover == Some(Handover::Simpledrm),
        "around": around,
        "display": display,
        "modules": setup.modules.iter().map(entry).collect::<Map<_, _>>(),
        "environment": {
            "PATH": format!("{}:/usr/sbin:/usr/bin", setup.programs.display()),
            "HOME": out,
            "XDG_RUNTIME_DIR": "/dev/shm",
            "BOARD_MODULES": setup.shipped,
            "BOARD_KERNEL": setup.kernel,
        },
    })
}

fn boot(
    setup: &Setup,
    options: &Options,
    scratch: &Path,
    socket: UnixStream,
    console: File,
) -> Result<Guest> {
    let init = scratch.join("init");
    if !init.exists() {
        std::os::unix::fs::symlink(setup.programs.join("board"), &init)?;
    }
    let (dir, mut uml) = (
        scratch.display(),
        Command::new(setup.kernel.join("vmlinux")),
    );
    uml.arg(if options.kernel == Kernel::Debug {
        "mem=512M"
    } else {
        "mem=256M"
    })
    .args([
        "root=none",
        "rootfstype=hostfs",
        "rootflags=/",
        "rw",
        "seccomp=auto",
    ])
    .args(["con=null", "con0=null,fd:2", "console=tty0", "loglevel=8"])
    .arg(format!("initcall_blacklist={}", setup.blacklist))
    .args([
        format!("dtb={dir}/board.dtb"),
        format!("uml_dir={dir}"),
        format!("init={}", init.display()),
    ])
    .arg(format!("BOARD_PLAN={dir}/plan.json"));
    if options.kernel == Kernel::Smp {
        uml.arg("ncpus=2");
    } else if !options.realtime {
        uml.arg("time-travel=inf-cpu");
    }
    // The frame buffer device would light the display again when modetest has finished.
    if options.command.is_empty() {
        uml.arg("drm_kms_helper.fbdev_emulation=0");
    }
    uml.args(&options.append)
        .stdin(OwnedFd::from(socket))
        .stdout(File::create(scratch.join("log"))?)
        .stderr(console);
    // A kernel that panics signals its whole process group.
    Ok(Guest(uml.process_group(0).spawn().context("the kernel")?))
}

/// A board, and what it takes to boot a guest on it.
struct Machine<'a> {
    setup: &'a Setup,
    out: &'a Path,
    scratch: &'a Path,
    board: Board,
    ram: Ram,
}

impl Machine<'_> {
    /// Boots a guest, and serves it until it is gone or, if it is to be `cut`, shows its bars.
    fn run_guest(
        &mut self,
        options: &Options,
        tree: &Node,
        cut: bool,
    ) -> Result<(Guest, Control, std::io::Result<()>)> {
        let (setup, out, scratch) = (self.setup, self.out, self.scratch);
        let (ours, theirs) = UnixStream::pair()?;
        ours.set_read_timeout(Some(options.timeout.min(Duration::from_secs(20))))?;
        let link = Link(Rc::new(ours));
        self.ram.guest.replace(Some(link.clone()));
        devicetree::hide_wiring(tree);
        pins::list_driverless(tree, |node| {
            let drivers = setup.modules.iter().filter(|m| m.name != PWM_DRIVER);
            let mut known = drivers.flat_map(|m| &m.compatibles);
            known.any(|compatible| node.is(compatible))
        });
        list_parts(&self.board.hw, tree);
        fs::write(scratch.join("board.dtb"), tree.flatten())?;
        let mut plan = plan(setup, options, out, tree);
        plan["cut"] = cut.into();
        fs::write(scratch.join("plan.json"), plan.to_string())?;
        File::create(out.join("stdout.txt"))?;

        let console = File::create(out.join("dmesg.txt"))?;
        let guest = boot(setup, options, scratch, theirs, console)?;
        let mut control = Control::new(out);
        let deadline = Instant::now() + options.timeout;
        let served = link.serve(&mut self.board, &mut control, deadline);
        Ok((guest, control, served))
    }

    /// Has a first guest light the panels, and leaves them showing the logos that it returns.
    fn run_loader(&mut self, options: &Options, tree: &Node) -> Result<Vec<Logo>> {
        let loader = Options {
            kernel: options.kernel,
            timeout: options.timeout,
            ..Options::new(self.out)
        };
        handover::simplify(tree);
        let (guest, control, served) = self.run_guest(&loader, tree, true)?;
        served.context("the boot loader")?;
        let logos = self.board.draw_logos(LOGOS.start);
        if !control.is_cut || logos.is_empty() {
            let why = self.board.darkness();
            return Err(format!("the boot loader lit no panel: {why}; see dmesg.txt").into());
        }
        self.ram.guest.take();
        drop(guest);
        self.board.hand_over(&logos, LOGOS);
        Ok(logos)
    }
}

/// Removes the pictures of an earlier run, which a reader would take for this one's.
fn clear(out: &Path) {
    let old = fs::read(out.join("report.json"))
        .ok()
        .and_then(|text| serde_json::from_slice::<Value>(&text).ok());
    let outputs = old
        .iter()
        .filter_map(|old| old["outputs"].as_array())
        .flatten();
    let pictures = outputs.filter_map(|output| Path::new(output["picture"].as_str()?).file_name());
    for name in pictures.chain(["report.json".as_ref()]) {
        let _ = fs::remove_file(out.join(name));
    }
}

fn judge(options: &Options, report: &Value, status: Option<u64>, splats: &[String]) -> Vec<String> {
    let list = |key: &str| report[key].as_array().cloned().unwrap_or_default();
    let text = |value: &Value| value.as_str().unwrap_or_default().to_owned();
    let mut failures = Vec::new();
    match status {
        None => failures.push("the guest did not finish".into()),
        Some(1..) if !options.command.is_empty() => failures.push(format!(
            "the command ended with status {}",
            report["status"]
        )),
        _ => {}
    }
    let outputs = list("outputs");
    if options.command.is_empty() && !outputs.iter().any(|output| output["lit"] == true) {
        failures.push("no output lit".into());
        failures.extend(outputs.iter().map(|o| {
            format!(
                "the {} panel is dark: {}",
                text(&o["name"]),
                text(&o["dark"])
            )
        }));
    }
    failures.extend(
        list("violations")
            .iter()
            .map(|v| format!("violation: {}", text(&v["what"]))),
    );
    failures.extend(splats.iter().map(|splat| format!("kernel: {splat}")));
    failures
}

/// Boots the board, runs the command and writes the results.
///
/// An error means that nothing was booted; a run that went wrong has [`Outcome::failures`].
pub fn run(options: &Options) -> Result<Outcome> {
    let setup = Setup::get(options.kernel)?;
    fs::create_dir_all(&options.out).context(options.out.display())?;
    let (out, scratch) = (options.out.canonicalize()?, Scratch::new()?);
    clear(&out);
    let tree = devicetree::build(setup, options, &scratch.0)?;
    let copy = || Node::parse(&tree.flatten()).ok_or("the tree is nested too deeply");
    let guest_tree = copy()?;
    if options.driver == Driver::Mainline && !options.bare {
        mainline::rewire(&guest_tree);
    }
    let loader_tree = options.handover.map(|_| copy()).transpose()?;
    let ram = Ram {
        has_logos: options.handover.is_some(),
        ..Ram::default()
    };
    let mut machine = Machine {
        setup,
        out: &out,
        scratch: &scratch.0,
        board: Board::new(tree, Box::new(ram.clone())),
        ram,
    };
    if let Some((kind, loader_tree)) = options.handover.zip(loader_tree) {
        let logos = machine.run_loader(options, &loader_tree)?;
        handover::describe(&machine.board.hw, &guest_tree, &logos, kind);
    }
    let (guest, control, served) = machine.run_guest(options, &guest_tree, false)?;
    drop(guest);

    let (mut board, dmesg) = (machine.board, out.join("dmesg.txt"));
    let read =
        |path: &Path| fs::read(path).map(|text| String::from_utf8_lossy(&text).replace('\r', ""));
    let console = read(&dmesg)?;
    let splats = log::splats(&console);
    fs::write(dmesg, console)?;
    for (name, bytes) in board.files() {
        fs::write(out.join(name), bytes)?;
    }
    let mut report = board.final_report();
    report.json["status"] = control.status.into();
    let mut failures = judge(options, &report.json, control.status, &splats);
    if let Err(error) = served {
        failures.insert(0, format!("the guest was stopped: {error}"));
    }
    report.json["deferred"] = control.deferred.into();
    report.json["kernel_warnings"] = splats.into();
    report.json["log"] = log::messages(&read(&scratch.0.join("log"))?).into();
    report.json["failures"] = failures.clone().into();
    save(&out, "report.json", &report)?;
    Ok(Outcome {
        failures,
        report: report.json,
    })
}
