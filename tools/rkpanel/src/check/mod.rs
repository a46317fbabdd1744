// SPDX-License-Identifier: GPL-2.0

//! `rkpanel check`: the verdict that the modules would reach, and advice on top of it.

mod advice;
pub(crate) mod clocks;
mod report;
mod rockchipdrm;
pub mod skeleton;
mod verdict;
mod wiring;

use std::path::PathBuf;

use lcd::{panel::Kind, Soc};

pub use report::{Finding, Level, Mode, PanelReport, Report};

use crate::import::{base, vendor, Options};
use crate::input::Source;
use crate::tree::Tree;
use crate::{Console, Error, Result, Status};

/// The arguments of `rkpanel check`.
#[derive(Debug, clap::Args)]
pub struct Args {
    #[command(flatten)]
    source: Source,
    /// The SoC to check against, where the file does not say or says another
    #[arg(long, value_name = "NAME")]
    soc: Option<String>,
    /// Lay FILE over this tree first; repeat it for the board's tree and the SoC's overlay
    #[arg(long, value_name = "BOARD.dtb")]
    base: Vec<PathBuf>,
    /// Whose VOP and output drivers the tree is for
    #[arg(long, value_enum, default_value_t)]
    driver: Driver,
    /// Print the report as JSON
    #[arg(long)]
    json: bool,
}

/// Whose VOP and output drivers run.
#[derive(Clone, Copy, Debug, Default, PartialEq, clap::ValueEnum)]
pub enum Driver {
    /// These modules, as with full.conf
    #[default]
    Rust,
    /// The kernel's rockchipdrm with the panel module, as with panel.conf
    Mainline,
}

/// Runs `rkpanel check`.
pub fn run(args: &Args, console: &mut Console) -> Result<Status> {
    let soc = args.soc.as_deref().map(soc_by_name).transpose()?;
    let mut tree = args.source.tree()?;
    if let Some((first, rest)) = args.base.split_first() {
        let mut base = Source::new(first).tree()?;
        for path in rest {
            base = base.apply(&Source::new(path).tree()?)?;
        }
        tree = base.apply(&tree)?;
    }
    let report = check_for(args.driver, &tree, soc)?;
    if args.json {
        let json = serde_json::to_string_pretty(&report);
        console.print(json.map_err(|error| Error::unreadable(error.to_string()))?);
    } else {
        console.print(report.to_string().trim_end());
    }
    Ok(if report.usable {
        Status::Usable
    } else {
        Status::Refused
    })
}

/// Finds the SoC that the user named.
pub fn soc_by_name(name: &str) -> Result<&'static Soc> {
    Soc::by_name(name).ok_or_else(|| {
        let names: Vec<_> = lcd::soc::ALL
            .iter()
            .flat_map(|soc| soc.ids)
            .copied()
            .collect();
        Error::unreadable(format!("the SoC \"{name}\" is not supported"))
            .help(format!("--soc takes one of {}", names.join(", ")))
    })
}

/// Finds the SoC that a tree names, in its root or else in one of its outputs.
pub fn soc_of(tree: &Tree) -> Option<&'static Soc> {
    Soc::by_compatible(&tree.root()).or_else(|| {
        let outputs = tree
            .nodes()
            .filter(|node| lcd::Interface::of_output(node).is_some());
        outputs.filter_map(|node| Soc::by_compatible(&node)).next()
    })
}

/// Tells whether a tree has its own display pipeline, as that of a whole board does.
pub fn is_whole(tree: &Tree) -> bool {
    let mut nodes = tree.root().children();
    nodes.any(|node| lcd::tree::is_compatible(&node, "rockchip,display-subsystem"))
}

/// Does a [`check`], and then looks at a board's whole tree as `rockchipdrm` would.
pub fn check_for(driver: Driver, tree: &Tree, wanted: Option<&'static Soc>) -> Result<Report> {
    let chosen = driver == Driver::Mainline;
    if chosen && !is_whole(tree) {
        let problem = "--driver mainline needs a board's whole tree";
        return Err(Error::unreadable(problem).help("merge the overlays, or give --base"));
    }
    let (mut report, mut findings) = (check(tree, wanted)?, report::Findings::default());
    rockchipdrm::judge(tree, chosen, &mut findings);
    report.usable &= !findings.has_error();
    report.findings.append(&mut findings.0);
    if chosen {
        let note = "the rates are those of full.conf; rockchipdrm chooses its own, and its own VOP";
        report.notes.push(note.into());
    }
    Ok(report)
}

/// Checks every panel of a tree, an overlay or a piece of source.
pub fn check(tree: &Tree, wanted: Option<&'static Soc>) -> Result<Report> {
    let own = soc_of(tree);
    let whole = is_whole(tree);
    let mut report = if whole && wanted.is_none_or(|wanted| Some(wanted) == own) {
        verdict::judge(tree, own)
    } else if !whole && tree.is_overlay() {
        on_any_soc(wanted.or(own), |soc| {
            Ok(verdict::judge(&skeleton::of(soc)?.apply(tree)?, Some(soc)))
        })?
    } else if tree.nodes().any(|node| Kind::of(&node).is_some()) {
        let mut report = on_any_soc(wanted.or(own), |soc| transplanted(tree, soc))?;
        report.notes.push(
            "the file has no display pipeline for this SoC, so its panel was checked as \
             `rkpanel import` would connect it"
                .into(),
        );
        report
    } else {
        verdict::judge(tree, own)
    };
    report.notes.extend_from_slice(tree.notes());
    Ok(report)
}

/// Checks the panel of `tree`, with its values as they are, on the outputs of `soc`.
fn transplanted(tree: &Tree, soc: &'static Soc) -> Result<Report> {
    let options = Options {
        soc: Some(soc.ids[0].into()),
        ..Options::default()
    };
    let mut description = vendor::copy(tree, &options)?;
    base::choose_vop(&mut description, Some(soc));
    let overlay = Tree::parse(&description.to_string())?;
    Ok(verdict::judge(
        &skeleton::of(soc)?.apply(&overlay)?,
        Some(soc),
    ))
}

/// Runs `judge` for `soc`, or without one for all, and keeps the report that got furthest.
fn on_any_soc(
    soc: Option<&'static Soc>,
    judge: impl Fn(&'static Soc) -> Result<Report>,
) -> Result<Report> {
    if let Some(soc) = soc {
        return judge(soc);
    }
    let [first, others @ ..] = lcd::soc::ALL;
    let progress = |report: &Report| {
        let routed = report.panels.iter().filter(|panel| panel.route.is_some());
        (
            report.usable,
            routed.count(),
            std::cmp::Reverse(report.unresolved),
        )
    };
    let mut best = judge(first)?;
    let mut fitting = Vec::from_iter(best.usable.then_some(first.name));
    for soc in others {
        let report = judge(soc)?;
        fitting.extend(report.usable.then_some(soc.name));
        if progress(&report) > progress(&best) {
            best = report;
        }
    }
    let outcome = match fitting.as_slice() {
        [] => "refused on every SoC".into(),
        names => format!("usable on {}", names.join(", ")),
    };
    best.notes.push(format!(
        "the file names no SoC and is {outcome}; choose one with --soc"
    ));
    Ok(best)
}
