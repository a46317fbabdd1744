// SPDX-License-Identifier: GPL-2.0

//! The PLLs as the modules will find them, from what a tree assigns to them.

use lcd::clock::{self, Assignment, Ceiling, Id, Sources, Wish};
use lcd::route::{self, Route};
use lcd::{Sink, Soc, Timing};

use crate::tree::{Node, Tree};

/// Tells whether `tree` is for a vendor kernel, by the boot logo's properties.
fn is_vendors(tree: &Tree) -> bool {
    route::subsystem(&tree.root()).is_some_and(|node| {
        let names = ["logo-memory-region", "memory-region-names"];
        node.child("route").is_some() || names.iter().any(|name| node.property(name).is_some())
    })
}

/// Returns the number that vendor kernels have for a PLL or a divider of `soc`.
pub fn vendor_id(soc: &Soc, id: Id) -> Id {
    let shift = match (soc.ids[0], id.name.starts_with("PLL_")) {
        ("rk3506" | "rv1103" | "rv1106", true) => 1,
        ("rk3576", true) => 2,
        ("rk3576", false) => 7,
        _ => 0,
    };
    Id {
        number: id.number + shift,
        ..id
    }
}

/// Returns what the enabled nodes of `tree` assign to clocks, in their order.
pub fn assignments(tree: &Tree) -> Vec<Assignment> {
    let nodes = tree
        .nodes()
        .filter(|node| node.property("assigned-clocks").is_some());
    let nodes = Vec::from_iter(nodes.filter(|node| node.is_enabled()));
    nodes.iter().flat_map(clock::assignments).collect()
}

/// Returns the rate that the last of `all` to do so gives the clock `id`.
pub fn assigned_rate(all: &[Assignment], id: Id) -> Option<u32> {
    all.iter()
        .rev()
        .filter(|entry| entry.is_for(id))
        .find_map(|entry| entry.hz)
}

/// The clock of one route.
pub(super) struct Dclk {
    port: &'static str,
    ceiling: Ceiling,
    /// None where the kernel has no clock driver.
    sources: Option<Sources>,
}

impl Dclk {
    pub(super) fn of(route: &Route<Node<'_>>) -> Self {
        let port = route.limits.name;
        let sources = clock::Tree::of(route.soc).and_then(|clocks| {
            let tree = route.vop.tree();
            let (all, vendors) = (assignments(tree), is_vendors(tree));
            let rates = std::array::from_fn(|index| {
                clocks.plls.get(index).map_or(0, |pll| {
                    let id = if vendors {
                        vendor_id(route.soc, pll.id)
                    } else {
                        pll.id
                    };
                    assigned_rate(&all, id).map_or(pll.usual_hz, |hz| clocks.pll_rate(hz))
                })
            });
            let holders = clock::deal(&route.vop, clocks, &rates);
            Some(Sources {
                tree: clocks,
                divider: clocks.divider(route.limits)?,
                offers: std::array::from_fn(|n| clocks.offer(n, rates[n], &holders, port)),
            })
        });
        Self {
            port,
            ceiling: Ceiling::of(route),
            sources,
        }
    }

    /// Returns the rate that `timing` gets, with `periods` of dclk a pixel, if that can be told.
    pub(super) fn predict(
        &self,
        timing: &Timing,
        periods: u32,
        sink: &mut dyn Sink,
    ) -> lcd::Result<Option<u32>> {
        let wish = Wish::new(self.port, timing, periods, &self.ceiling);
        let plan = self.sources.map(|sources| sources.plan(&wish, sink));
        Ok(plan.transpose()?.map(|plan| plan.hz))
    }
}
