// SPDX-License-Identifier: GPL-2.0

//! The GPIOs, supplies and backlight of a panel, which the modules leave to the kernel's cores.

use lcd::Place;

use super::report::{Findings, Level};
use crate::tree::Node;

/// Reports each reference that a module would fail on, or wait for without end.
pub(super) fn check(panel: Node<'_>, findings: &mut Findings) {
    for property in panel.properties() {
        let name = property.name.as_str();
        let is_gpio = name.ends_with("-gpios") || name.ends_with("-gpio");
        if !is_gpio && !name.ends_with("-supply") && name != "backlight" {
            continue;
        }
        let place = Place::property(&panel, name);
        if !lcd::panel::reads(name) {
            let remedy = "if the panel needs it, make it a GPIO hog or an always-on regulator";
            findings.add(
                Level::Advice,
                place,
                "is not switched by the panel driver",
                remedy,
            );
            continue;
        }
        let mut refuse = |problem: &str, remedy| findings.add(Level::Error, place, problem, remedy);
        let (cells, target) = (property.value.len() / 4, panel.follow(name));
        let Some(target) = target else {
            // The GPIO core takes a null phandle as no line at all.
            if !is_gpio || property.value.iter().any(|&byte| byte != 0) {
                refuse(
                    "refers to no node",
                    "point it at a node of this tree, or remove it",
                );
            }
            continue;
        };
        let wanted = target
            .u32("#gpio-cells")
            .or(target.is_external().then_some(2));
        if is_gpio && wanted.is_none() {
            refuse(
                &format!("{target} is no GPIO controller"),
                "write <&gpioN line flags>",
            );
        } else if is_gpio && wanted.is_some_and(|wanted| cells <= wanted as usize) {
            refuse("has too few cells", "write <&gpioN line flags>");
        } else if let Some(off) = target.ancestors().find(|node| !node.is_enabled()) {
            let problem = format!("{off} is disabled, so the panel would wait for it for ever");
            refuse(&problem, "set that node's status to \"okay\"");
        }
    }
}
