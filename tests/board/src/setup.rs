// SPDX-License-Identifier: GPL-2.0

//! The kernel and modules that `scripts/board setup` has built.

use crate::{Context, Kernel, Result};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::OnceLock;

/// The project's directory.
pub(crate) fn top() -> &'static Path {
    let own = Path::new(env!("CARGO_MANIFEST_DIR"));
    own.ancestors().nth(2).unwrap_or(own)
}

/// Runs a tool and returns its output, or what it complained of.
pub(crate) fn tool(command: &mut Command) -> Result<Vec<u8>> {
    let name = command.get_program().to_string_lossy().into_owned();
    let output = command.stdin(Stdio::null()).output().context(&name)?;
    match output.status.success() {
        true => Ok(output.stdout),
        false => Err(format!(
            "{name} failed\n{}",
            String::from_utf8_lossy(&output.stderr).trim_end()
        )
        .into()),
    }
}

/// A module that the guest can load.
#[derive(Default)]
pub(crate) struct Module {
    pub(crate) name: String,
    pub(crate) path: String,
    pub(crate) depends: Vec<String>,
    pub(crate) compatibles: Vec<String>,
}

/// Where everything is.
#[derive(Default)]
pub(crate) struct Setup {
    pub(crate) source: PathBuf,
    pub(crate) kernel: PathBuf,
    /// The directory of the shipped modules.
    pub(crate) shipped: PathBuf,
    /// The directory of `board` and the other guest programs.
    pub(crate) programs: PathBuf,
    /// Where compiled trees are kept.
    pub(crate) cache: PathBuf,
    /// The initcalls that must not run, as the kernel will name them.
    pub(crate) blacklist: String,
    pub(crate) modules: Vec<Module>,
}

impl Setup {
    /// Brings everything up to date, once in a process.
    pub(crate) fn get(kernel: Kernel) -> Result<&'static Self> {
        static READY: [OnceLock<std::result::Result<Setup, String>>; 3] =
            [const { OnceLock::new() }; 3];
        let flavour = ["release", "debug", "smp"][kernel as usize];
        let build = || {
            let mut script = Command::new(top().join("scripts/board"));
            let text = tool(script.args(["setup", flavour]).stderr(Stdio::inherit()));
            let text = text.map_err(|_| "the board could not be built".to_string())?;
            Ok(Self::parse(&String::from_utf8_lossy(&text)))
        };
        READY[kernel as usize]
            .get_or_init(build)
            .as_ref()
            .map_err(|why| why.as_str().into())
    }

    /// Reads lines of `key: value`: the script's own, then those of `modinfo`.
    fn parse(text: &str) -> Self {
        let mut setup = Self::default();
        for (key, value) in text.lines().filter_map(|line| line.split_once(':')) {
            let value = value.trim();
            match (key, setup.modules.last_mut()) {
                ("source", None) => setup.source = value.into(),
                ("kernel", None) => setup.kernel = value.into(),
                ("shipped", None) => setup.shipped = value.into(),
                ("programs", None) => setup.programs = value.into(),
                ("cache", None) => setup.cache = value.into(),
                ("blacklist", None) => setup.blacklist = value.into(),
                ("filename", _) => setup.modules.push(Module {
                    path: value.into(),
                    ..Module::default()
                }),
                ("name", Some(module)) => module.name = value.into(),
                ("depends", Some(module)) => {
                    module.depends = value
                        .split_terminator(',')
                        .map(|name| name.replace('-', "_"))
                        .collect();
                }
                ("alias", Some(module)) => module
                    .compatibles
                    .extend(value.strip_prefix("of:N*T*C").map(String::from)),
                _ => {}
            }
        }
        setup
    }
}
