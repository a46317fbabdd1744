// SPDX-License-Identifier: GPL-2.0

//! The trees of vendor kernel 3.10: `screen-type`, `mipi_dsi_init`, `screen-on-cmds`, `power_ctr`.

use lcd::{Finding, Severity, Timing};

use super::Screen;
use crate::cpp::constants;
use crate::import::{is_called, parts, Options};
use crate::overlay::{self, Description, Link, Target, Value};
use crate::seq::{Step, Trace};
use crate::tree::{Node, Tree};
use crate::{Error, Result};

/// The most pins that a panel's power control may have.
const MAX_PINS: usize = 16;

/// The properties of a timing node that are read.
const TIMING: [&str; 21] = [
    "screen-type",
    "lvds-format",
    "out-face",
    "clock-frequency",
    "hactive",
    "hfront-porch",
    "hsync-len",
    "hback-porch",
    "vactive",
    "vfront-porch",
    "vsync-len",
    "vback-porch",
    "hsync-active",
    "vsync-active",
    "de-active",
    "pixelclk-active",
    "swap-rb",
    "swap-rg",
    "swap-gb",
    "screen-widt",
    "screen-hight",
];

/// Says whether `tree` describes its panel to the framebuffer driver, and to no DRM driver.
pub fn recognises(tree: &Tree) -> bool {
    let drm_panel = |node: Node<'_>| {
        node.is_enabled()
            && node
                .strings("compatible")
                .any(|entry| entry.starts_with("simple-panel"))
    };
    timings(tree).next().is_some() && !tree.nodes().any(drm_panel)
}

/// Returns the timing nodes. Some DRM panels keep `screen-type` in theirs without using it.
fn timings(tree: &Tree) -> impl Iterator<Item = Node<'_>> {
    let is_drm = |node: Node<'_>| {
        node.name().contains("panel") || node.property("panel-init-sequence").is_some()
    };
    tree.nodes().filter(move |node| {
        node.property("screen-type").is_some() && !node.ancestors().nth(2).is_some_and(is_drm)
    })
}

/// Picks the timing that the driver would use, or the one that the user names.
fn choose<'a>(tree: &'a Tree, wanted: Option<&str>) -> Result<Node<'a>> {
    let candidates: Vec<Node<'a>> = timings(tree).take(lcd::timing::MAX_MODES).collect();
    let is_native = |node: &Node<'a>| {
        node.parent().is_none_or(|list| {
            let native = list
                .follow("native-mode")
                .filter(|native| native.parent() == Some(list));
            native.or(list.children().next()) == Some(*node)
        })
    };
    let is_panel = |node: &Node<'a>| {
        Screen {
            kind: node.u32("screen-type").unwrap_or(0),
            ..Screen::default()
        }
        .link()
        .is_ok()
    };
    let found = match wanted {
        Some(name) => candidates.iter().find(|node| is_called(**node, name)),
        None => {
            let used = tree.nodes().find_map(|node| node.follow("display-timings"));
            let natives = || candidates.iter().filter(|node| is_native(node));
            natives()
                .find(|node| used.is_some() && node.parent() == used)
                .or_else(|| natives().find(|node| is_panel(node)))
                .or(candidates.first())
        }
    };
    found.copied().ok_or_else(|| {
        let paths: Vec<String> = candidates.iter().map(|node| node.path()).collect();
        Error::refused(format!(
            "no timing is called {}",
            wanted.unwrap_or_default()
        ))
        .help(format!("give --panel one of: {}", paths.join(", ")))
    })
}

/// Reads an optional property that must be one cell.
fn number(node: Node<'_>, name: &str) -> Result<Option<u32>> {
    match (node.property(name), node.u32(name)) {
        (Some(_), None) => Err(Error::refused(format!("{node}: {name} is not one number"))),
        (_, value) => Ok(value),
    }
}

fn named<'a>(tree: &'a Tree, name: &str) -> Option<Node<'a>> {
    tree.nodes()
        .find(|node| node.base_name() == name && node.is_enabled())
}

/// Lists as lost each property of `node` that is not among those `read`.
fn lose_others(description: &mut Description, node: Node<'_>, read: &[&str]) {
    const BOOKKEEPING: [&str; 7] = [
        "compatible",
        "status",
        "phandle",
        "linux,phandle",
        "name",
        "rockchip,debug",
        "rockchip,cmd_debug",
    ];
    for name in node
        .properties()
        .iter()
        .map(|property| property.name.as_str())
    {
        if !read.contains(&name) && !BOOKKEEPING.contains(&name) {
            description.lose(format!("{node}: {name}"));
        }
    }
}

/// Describes the panel of a tree that [`recognises`] holds for.
pub fn describe(tree: &Tree, options: &Options) -> Result<Description> {
    let node = choose(tree, options.panel.as_deref())?;
    let mut problem = String::new();
    let timing = Timing::parse(&node, &mut |finding: &Finding<'_>| {
        if finding.severity == Severity::Error {
            problem = finding.to_string();
        }
    });
    let value = |name| number(node, name).map(Option::unwrap_or_default);
    let mut screen = Screen {
        kind: value("screen-type")?,
        lvds_format: value("lvds-format")?,
        face: value("out-face")?,
        timing: timing.map_err(|_| Error::refused(problem))?,
        swaps: [
            value("swap-rb")? != 0,
            value("swap-rg")? != 0,
            value("swap-gb")? != 0,
        ],
        // The driver's own spelling.
        size_mm: [value("screen-widt")?, value("screen-hight")?],
        ..Screen::default()
    };

    let mut description = match screen.link()? {
        Link::Dsi => dsi(tree, &mut screen, options)?,
        _ => screen.describe(options)?,
    };
    lose_others(&mut description, node, &TIMING);
    for other in timings(tree).filter(|other| *other != node) {
        description.lose(format!(
            "{other}, a timing that is not the one in use (--panel takes it)"
        ));
    }
    power(tree, &mut description)?;
    Ok(description)
}

fn dsi(tree: &Tree, screen: &mut Screen, options: &Options) -> Result<Description> {
    const READ: [&str; 4] = [
        "rockchip,screen_init",
        "rockchip,dsi_lane",
        "rockchip,dsi_hs_clk",
        "rockchip,mipi_dsi_num",
    ];
    let link = named(tree, "mipi_dsi_init");
    let lanes = link
        .map(|link| number(link, "rockchip,dsi_lane"))
        .transpose()?
        .flatten();
    let (Some(link), Some(lanes)) = (link, lanes) else {
        return Err(Error::refused("a MIPI screen without rockchip,dsi_lane")
            .help("add the mipi_dsi_init node, which is in the same lcd-*.dtsi file"));
    };
    screen.lanes = lanes;
    screen.lane_mbps = number(link, "rockchip,dsi_hs_clk")?;
    screen.two_hosts = number(link, "rockchip,mipi_dsi_num")? == Some(2);

    let list = named(tree, "screen-on-cmds");
    let mut commands: Vec<Node<'_>> = list.into_iter().flat_map(Node::children).collect();
    let mut notes = Vec::new();
    if number(link, "rockchip,screen_init")? != Some(1) && !commands.is_empty() {
        notes.push(
            "screen-on-cmds is left out, as the vendor driver does with rockchip,screen_init = <0>"
                .to_owned(),
        );
        commands.clear();
    }
    let is_fast = |command: &Node<'_>| command.u32("rockchip,cmd_type") == constants::value("HSDT");
    screen.fast_commands = !commands.is_empty() && commands.iter().all(is_fast);

    let mut description = screen.describe(options)?;
    description.notes.extend(notes);
    lose_others(&mut description, link, &READ);
    if !screen.fast_commands && commands.iter().any(is_fast) {
        description.lose("high-speed mode (HSDT) for some commands: all go out in low-power mode");
    }
    let mut steps = Vec::new();
    for &command in &commands {
        steps.extend(on_command(command)?);
        if screen.two_hosts && number(command, "rockchip,dsi_id")? != Some(2) {
            description.lose(format!(
                "{command}: rockchip,dsi_id, which sent it on one host only"
            ));
        }
        lose_others(
            &mut description,
            command,
            &[
                "rockchip,cmd",
                "rockchip,cmd_type",
                "rockchip,cmd_delay",
                "rockchip,dsi_id",
            ],
        );
    }
    let init: Trace = if steps.is_empty() {
        description.note("with no on-commands, the sequence is the vendor driver's built-in one");
        parts::commands(&[(&[0x11], 20), (&[0x29], 20)])
    } else {
        steps.into_iter().collect()
    };
    // The vendor driver has this built in.
    let exit = parts::commands(&[(&[0x28], 30), (&[0x10], 100)]);
    parts::set_sequences(&mut description, &init, &exit)?;
    Ok(description)
}

/// Reads one child of `screen-on-cmds`, whose cells are the packet type and then the payload.
fn on_command(node: Node<'_>) -> Result<[Step; 2]> {
    let cells = node.cells("rockchip,cmd").unwrap_or_default();
    let bytes: Option<Vec<u8>> = cells.into_iter().map(|cell| cell.try_into().ok()).collect();
    let Some((kind, payload)) = bytes.as_deref().and_then(<[u8]>::split_first) else {
        return Err(
            Error::refused(format!("{node}: rockchip,cmd is not a list of bytes"))
                .help("write the packet type and then the payload, as <0x05 0x11>"),
        );
    };
    let delay = number(node, "rockchip,cmd_delay")?.unwrap_or(0);
    Ok([Step::Packet(*kind, payload.to_vec()), Step::wait_ms(delay)])
}

/// A pin that the driver sets at power-up, and the wait after it.
struct PowerPin {
    name: String,
    controller: String,
    line: u32,
    active_low: bool,
    delay_ms: u32,
}

fn power_pin(node: Node<'_>) -> Result<Option<PowerPin>> {
    let property = if node.property("gpios").is_some() {
        "gpios"
    } else {
        "rockchip,gpios"
    };
    let bank = |controller: Node<'_>| {
        let mut names = controller.labels().chain([controller.base_name()]);
        let numbered = |name: &&str| {
            name.strip_prefix("gpio")
                .is_some_and(|n| n.parse::<u8>().is_ok())
        };
        names.find(numbered).map(str::to_owned)
    };
    let (Some(controller), Some(&[_, line, flags])) = (
        node.follow(property).and_then(bank),
        node.cells(property).as_deref(),
    ) else {
        return Ok(None);
    };
    Ok(Some(PowerPin {
        name: node.base_name().to_owned(),
        controller,
        line,
        active_low: flags & 1 != 0,
        delay_ms: number(node, "rockchip,delay")?.unwrap_or(0),
    }))
}

/// Turns the lists of pins into a reset line, an enable line, and regulators for the rest.
fn power(tree: &Tree, description: &mut Description) -> Result<()> {
    let is_list = |node: &Node<'_>| match node.base_name() {
        "power_ctr" => node.ancestors().all(Node::is_enabled),
        "mipi_power_ctr" => description.link == Link::Dsi,
        _ => false,
    };
    let mut lists: Vec<Node<'_>> = tree.nodes().filter(is_list).collect();
    // The VOP's pins go first.
    lists.sort_by_key(|list| list.base_name() != "power_ctr");
    let nodes: Vec<Node<'_>> = lists.into_iter().flat_map(Node::children).collect();
    if nodes.len() > MAX_PINS {
        return Err(Error::refused(format!(
            "power_ctr has more than {MAX_PINS} entries"
        )));
    }
    let (mut reset, mut switches) = (None, Vec::new());
    for node in nodes {
        let is_reset = ["rst", "reset"]
            .iter()
            .any(|word| node.name().contains(word));
        match power_pin(node)? {
            Some(pin) if is_reset && reset.is_none() => reset = Some(pin),
            Some(pin) => switches.push(pin),
            None => description.lose(format!(
                "{node}, which switches no GPIO of the SoC; give the panel a power-supply for it"
            )),
        }
    }

    let enable = switches.pop();
    let mut supply = None;
    for (index, pin) in switches.into_iter().enumerate() {
        let label = format!("rkpanel_supply{index}");
        let mut node = overlay::Node::new(format!("regulator-panel-{index}"))
            .labelled(&label)
            .with("compatible", "regulator-fixed")
            .with("regulator-name", pin.name.as_str())
            .with(
                "gpio",
                Value::gpio(pin.controller, pin.line, pin.active_low.into()),
            )
            .with("startup-delay-us", pin.delay_ms.saturating_mul(1000));
        if !pin.active_low {
            node.set("enable-active-high", Value::Flag);
        }
        // A chain comes up in the order of the list.
        if let Some(before) = supply.replace(label) {
            node.set("vin-supply", Value::reference(before));
        }
        description
            .fragment(Target::Path("/".to_owned()))
            .children
            .push(node);
    }

    let panel = &mut description.panel;
    if let Some(supply) = supply {
        panel.set("power-supply", Value::reference(supply));
    }
    if let Some(pin) = enable {
        panel
            .set(
                "enable-gpios",
                Value::gpio(pin.controller, pin.line, pin.active_low.into()),
            )
            .comment(pin.name);
        parts::set_nonzero(
            panel,
            [
                ("prepare-delay-ms", pin.delay_ms),
                ("unprepare-delay-ms", pin.delay_ms),
            ],
        );
    }
    if let Some(pin) = reset {
        // The old flag gives the level at which the panel runs, and ours the level that resets it.
        let gpio = Value::gpio(pin.controller, pin.line, (!pin.active_low).into());
        panel
            .set("reset-gpios", gpio)
            .comment(format!("{}, its polarity turned round", pin.name));
        parts::set_nonzero(
            panel,
            [
                ("reset-delay-ms", pin.delay_ms),
                ("init-delay-ms", pin.delay_ms),
            ],
        );
    }
    Ok(())
}
