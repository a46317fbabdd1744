// SPDX-License-Identifier: GPL-2.0

//! The tree that the guest boots with: a base, the SoC's overlays and the user's.

use crate::setup::{tool, top, Setup};
use crate::{pins, Context, Options, Result};
use board_model::Node;
use std::fs;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::process::Command;

const DEFAULT_SOC: &str = "px30";

/// No tree or overlay is anywhere near this large.
const MAX_INPUT: u64 = 16 << 20;

fn read(path: &Path) -> Result<Vec<u8>> {
    match fs::metadata(path).context(path.display())?.len() {
        0..=MAX_INPUT => fs::read(path).context(path.display()),
        _ => Err(format!("{} is over {} MiB", path.display(), MAX_INPUT >> 20).into()),
    }
}

fn load(path: &Path) -> Result<Node> {
    Node::parse(&read(path)?)
        .ok_or_else(|| format!("{} is not a device tree", path.display()).into())
}

struct Compiler<'a> {
    setup: &'a Setup,
    scratch: &'a Path,
    /// Defines `BARE`, with which an SoC's data leaves the tree's devices as they are.
    bare: bool,
}

impl Compiler<'_> {
    /// Returns the compiled form of `path`, which may be that already.
    ///
    /// An overlay may be a fragment as the guides print them, without headers or includes.
    fn compile(&self, path: &Path, overlay: bool) -> Result<PathBuf> {
        let bytes = read(path)?;
        if bytes.starts_with(&[0xd0, 0x0d, 0xfe, 0xed]) {
            return Ok(path.into());
        }
        let mut cpp = Command::new("cpp");
        cpp.args([
            "-nostdinc",
            "-undef",
            "-D__DTS__",
            "-x",
            "assembler-with-cpp",
        ]);
        cpp.args(self.bare.then_some("-DBARE"));
        let prefixes = self.setup.source.join("scripts/dtc/include-prefixes");
        if overlay {
            cpp.arg("-I").arg(top().join("overlays/include"));
            cpp.args(["-include", "rockchip-panel.h"]);
        }
        cpp.arg("-I")
            .arg(prefixes)
            .arg("-I")
            .arg(self.setup.source.join("include"));
        let mut text = tool(cpp.arg(std::path::absolute(path)?))?;
        if !String::from_utf8_lossy(&text).contains("/dts-v1/") {
            text.splice(0..0, *b"/dts-v1/;\n/plugin/;\n");
        }
        self.cached(&text, |new| {
            let source = self.scratch.join("source.dts");
            fs::write(&source, &text)?;
            let mut dtc = Command::new("dtc");
            tool(
                dtc.args(["-@", "-q", "-I", "dts", "-O", "dtb", "-o"])
                    .arg(new)
                    .arg(source),
            )
        })
    }

    /// Returns the file that `make` makes from `inputs`, making it only the first time.
    fn cached(
        &self,
        inputs: impl Hash,
        make: impl FnOnce(&Path) -> Result<Vec<u8>>,
    ) -> Result<PathBuf> {
        let mut hasher = DefaultHasher::new();
        inputs.hash(&mut hasher);
        let path = self
            .setup
            .cache
            .join(format!("{:016x}.dtb", hasher.finish()));
        if !path.exists() {
            // Parallel runs each make their own, and none sees half a file.
            let new = self
                .setup
                .cache
                .join(self.scratch.file_name().unwrap_or_default());
            make(&new)?;
            fs::rename(new, &path)?;
        }
        Ok(path)
    }

    /// Applies the overlay `source` to the compiled tree `base`, into `result`.
    fn apply(&self, base: &Path, source: &Path, result: &Path) -> Result<Vec<u8>> {
        let overlay = self.compile(source, true).context(source.display())?;
        let (tree, labels) = (load(base)?, load(&overlay)?.child("__fixups__"));
        let mut missing = labels.map_or(Vec::new(), |labels| labels.properties());
        missing.retain(|label| tree.labelled(label).is_none());
        if !missing.is_empty() {
            let (file, labels) = (source.display(), missing.join(", &"));
            return Err(format!("{file}: the board's tree has no &{labels}").into());
        }
        let mut apply = Command::new("fdtoverlay");
        tool(apply.arg("-i").arg(base).arg("-o").arg(result).arg(overlay)).context(source.display())
    }

    /// Applies one of the project's own overlays, whose result is worth keeping.
    fn apply_own(&self, base: &Path, source: &Path) -> Result<PathBuf> {
        let inputs = (
            read(base)?,
            self.compile(source, true).context(source.display())?,
        );
        self.cached(inputs, |new| self.apply(base, source, new))
    }
}

/// Returns the source of the base tree that the SoC's data names.
fn base_source(setup: &Setup, data: &Node) -> Result<PathBuf> {
    let name = data
        .walk()
        .iter()
        .find_map(|node| node.string("base"))
        .ok_or("the SoC's data names no base tree")?;
    Ok(match name.split_once('/') {
        Some((arch, rest)) => setup.source.join(format!("arch/{arch}/boot/dts/{rest}")),
        None => top().join("tests/board/socs").join(name),
    })
}

/// Returns `path` or, if that is not there, the board of that name in the kernel's source.
fn find_tree(setup: &Setup, path: &Path) -> PathBuf {
    let folders = [
        "",
        "arch/arm64/boot/dts/rockchip",
        "arch/arm/boot/dts/rockchip",
    ];
    let in_kernel = folders.map(|folder| setup.source.join(folder).join(path));
    let mut places = std::iter::once(path.into()).chain(in_kernel);
    places
        .find(|place: &PathBuf| place.exists())
        .unwrap_or(path.into())
}

fn soc_data(soc: &str) -> PathBuf {
    top().join(format!("tests/board/socs/{soc}.dtso"))
}

/// Returns the first SoC of the board's that the `compatible` of a tree names.
fn soc_of(root: &Node) -> Option<String> {
    let names = root.strings("compatible");
    let mut socs = names
        .iter()
        .filter_map(|name| name.strip_prefix("rockchip,"));
    socs.find(|soc| soc_data(soc).exists()).map(String::from)
}

fn known_socs() -> String {
    let files = fs::read_dir(top().join("tests/board/socs"))
        .into_iter()
        .flatten()
        .flatten();
    let mut names: Vec<_> = files
        .filter_map(|f| Some(f.file_name().to_str()?.strip_suffix(".dtso")?.to_owned()))
        .collect();
    names.sort();
    names.join(", ")
}

/// Builds the tree.
pub(crate) fn build(setup: &Setup, options: &Options, scratch: &Path) -> Result<Node> {
    let compiler = Compiler {
        setup,
        scratch,
        bare: options.bare,
    };
    let compile = |path: &Path| compiler.compile(path, false).context(path.display());
    let own = options
        .dtb
        .as_deref()
        .map(|path| compile(&find_tree(setup, path)))
        .transpose()?;
    let soc = match (&options.soc, &own) {
        (Some(soc), _) => soc.clone(),
        (None, Some(tree)) => soc_of(&load(tree)?).unwrap_or(DEFAULT_SOC.into()),
        (None, None) => DEFAULT_SOC.into(),
    };
    let data = soc_data(&soc);
    if !data.exists() {
        return Err(format!("there is no SoC '{soc}'; choose from {}", known_socs()).into());
    }
    let mut tree = match own {
        Some(tree) => tree,
        None => compile(&base_source(
            setup,
            &load(&compiler.compile(&data, true)?)?,
        )?)?,
    };
    let base = load(&tree)?;
    let shipped = top().join(format!("overlays/soc/{soc}.dtso"));
    if !options.bare {
        tree = compiler.apply_own(&tree, &shipped)?;
    }
    tree = compiler.apply_own(&tree, &data)?;
    for overlay in &options.overlays {
        let result = scratch.join("merged.dtb");
        compiler.apply(&tree, overlay, &result)?;
        tree = result;
    }
    let root = load(&tree)?;
    unplug_replaced_panels(&base, &root);
    if options.dtb.is_none() {
        pins::make_room(&base, &root);
    }
    drop_what_the_board_replaces(&root);
    fit_plain_dividers(&root);
    Ok(root)
}

/// Removes the base tree's own DSI panel if an overlay has added another to the same host.
fn unplug_replaced_panels(base: &Node, root: &Node) {
    let is_own = |node: &Node| {
        base.at(&node.to_string())
            .is_some_and(|old| old.bytes("compatible") == node.bytes("compatible"))
    };
    for host in root.walk().iter().filter(|node| node.stem() == "dsi") {
        let panels = host
            .children()
            .into_iter()
            .filter(|node| node.has("compatible") && node.enabled());
        let (own, added): (Vec<_>, Vec<_>) = panels.partition(is_own);
        for panel in own.iter().filter(|_| !added.is_empty()) {
            let links = host
                .endpoints(1)
                .into_iter()
                .filter(|end| end.remote().as_ref() == Some(panel));
            links.for_each(|end| end.detach());
            panel.detach();
        }
    }
}

/// Removes what the guest's kernel has from the runner instead: its arguments and its memory.
fn drop_what_the_board_replaces(root: &Node) {
    for node in root.children() {
        if ["chosen", "memory", "reserved-memory"].contains(&node.stem()) {
            node.detach();
        }
    }
}

/// Moves the pixel clocks of a VOP with `board,dclk-parent-hz` from the CRU to a stand-in.
fn fit_plain_dividers(root: &Node) {
    for vop in root
        .walk()
        .iter()
        .filter(|node| node.has("board,dclk-parent-hz"))
    {
        let divider = root.add(&format!("{}-divider", vop.label()));
        divider.set_cells("#clock-cells", &[1]);
        let names = vop.strings("clock-names");
        let clocks = vop.specifiers("clocks", "#clock-cells").into_iter();
        let cells = clocks.zip(names).flat_map(|((provider, cells), name)| {
            let provider = if name.starts_with("dclk") {
                &divider
            } else {
                &provider
            };
            [vec![provider.phandle()], cells].concat()
        });
        vop.set_cells("clocks", &Vec::from_iter(cells));
    }
}

/// Removes the properties that are for the models alone. The kernel would take a pin in one of
/// them for a second user of that pin.
pub(crate) fn hide_wiring(root: &Node) {
    for node in root.walk() {
        let names = node.properties();
        let own = names.iter().filter(|name| name.starts_with("board,"));
        own.for_each(|name| node.unset(name));
    }
}
