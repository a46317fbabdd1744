// SPDX-License-Identifier: GPL-2.0

//! Which port may retune which PLL.
//!
//! That is settled once, from the tree, so that a rate never depends on which display starts first.
//! A PLL goes to the port that `assigned-clock-parents` puts on it. The others go, one each, to
//! the ports that would be furthest off without one.

use super::{
    ceiling::Ceiling,
    choice::{
        Holder,
        Sources,
        Wish, //
    },
    trees::{
        Id,
        Role,
        Tree,
        MAX_PLLS, //
    },
};
use crate::{
    graph,
    num,
    rgb,
    route::{
        self,
        Route,
        MAX_OUTPUTS, //
    },
    tree,
    Interface,
    Node,
    Panel,
    Quiet, //
};

/// A reference to a clock of a CRU.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Specifier {
    in_pmu: bool,
    number: u32,
}

impl Specifier {
    fn is(self, id: Id) -> bool {
        (self.in_pmu, self.number) == (id.in_pmu, id.number)
    }
}

/// One entry of `assigned-clocks`, with what is assigned to it.
#[derive(Clone, Copy, Debug)]
pub struct Assignment {
    clock: Option<Specifier>,
    parent: Option<Specifier>,
    /// The rate, if it gets one.
    pub hz: Option<u32>,
}

impl Assignment {
    /// Tells whether this is for the clock `id`.
    pub fn is_for(&self, id: Id) -> bool {
        self.clock.is_some_and(|clock| clock.is(id))
    }

    /// Tells whether this gives its clock the parent `id`.
    pub fn has_parent(&self, id: Id) -> bool {
        self.parent.is_some_and(|parent| parent.is(id))
    }
}

/// Returns the entries of a list of clocks. An empty one, or one of another provider, is `None`.
fn specifiers<'a, N: Node>(
    node: &'a N,
    name: &str,
) -> impl Iterator<Item = Option<Specifier>> + 'a {
    let mut cells = tree::cells(node, name);
    core::iter::from_fn(move || {
        let Some(provider) = node.by_phandle(cells.next()?) else {
            return Some(None);
        };
        // A piece of source only has the label of a unit, and a CRU takes one cell.
        let count = tree::first_cell(&provider, "#clock-cells").unwrap_or(1);
        let number = cells.by_ref().take(count as usize).last();
        let mut names = tree::strings(&provider, "compatible").chain([provider.name()]);
        let unit = names.find(|name| name.ends_with("cru"));
        Some(unit.zip(number).map(|(unit, number)| Specifier {
            in_pmu: unit.ends_with("pmucru"),
            number,
        }))
    })
}

/// Returns what `node` assigns to clocks.
pub fn assignments<N: Node>(node: &N) -> impl Iterator<Item = Assignment> + '_ {
    let mut parents = specifiers(node, "assigned-clock-parents");
    let mut rates = tree::cells(node, "assigned-clock-rates");
    specifiers(node, "assigned-clocks").map(move |clock| Assignment {
        clock,
        parent: parents.next().flatten(),
        hz: rates.next().filter(|&hz| hz != 0),
    })
}

/// Returns what the native mode of the panel on `route` asks for, if the tree describes it.
fn native_wish<N: Node>(route: &Route<N>) -> Option<Wish> {
    let (sink, far) = (
        &mut Quiet,
        graph::downstream(&route.output, &mut Quiet).ok()?,
    );
    let panel = Panel::parse(&far, sink, &mut |_| ()).ok()?;
    let (mut timing, mut periods) = (panel.native, 1);
    if route.interface == Interface::Rgb {
        let link = rgb::Link::parse(route, &far, sink).ok()?;
        timing = link.mode(&panel, timing);
        let dclk_khz = link.check_mode(&timing, panel.format, sink).ok()?;
        periods = dclk_khz.checked_div(timing.clock_khz())?;
    }
    Some(Wish::new(
        route.limits.name,
        &timing,
        periods,
        &Ceiling::of(route),
    ))
}

/// Returns how far `route` would be off with `fixed` alone, in millionths.
fn need<N: Node>(route: &Route<N>, fixed: &Sources) -> Option<u32> {
    let wish = native_wish(route)?;
    let error = fixed.nearest(&wish)?.hz().abs_diff(wish.hz);
    Some(num::mul_div(error, 1_000_000, wish.hz))
}

/// One display's case for a PLL.
#[derive(Clone, Copy)]
struct Claim {
    holder: Holder,
    /// The PLL that the node of its output puts it on, and the one that its port or VOP does.
    assigned: [Option<usize>; 2],
    /// How far off it would be without one, in millionths.
    need: u32,
}

impl Claim {
    fn of<N: Node>(
        route: &Route<N>,
        clocks: &'static Tree,
        rates: &[u32; MAX_PLLS],
    ) -> Option<Self> {
        let divider = clocks.divider(route.limits)?;
        let assigned = |node: &N| {
            let entry =
                assignments(node).find(|entry| divider.id.is_some_and(|id| entry.is_for(id)))?;
            clocks.plls.iter().position(|pll| entry.has_parent(pll.id))
        };
        let fixed = Sources {
            tree: clocks,
            divider,
            offers: core::array::from_fn(|index| clocks.offer(index, rates[index], &[], "")),
        };
        Some(Self {
            holder: (route.interface, route.limits.name),
            assigned: [
                assigned(&route.output),
                assigned(&route.port).or_else(|| assigned(&route.vop)),
            ],
            // A panel with a driver of its own may ask for anything.
            need: need(route, &fixed).unwrap_or(u32::MAX),
        })
    }
}

/// Deals the PLLs of `clocks`, which run at `rates`, to the displays of the tree that `node` is in.
pub fn deal<N: Node>(
    node: &N,
    clocks: &'static Tree,
    rates: &[u32; MAX_PLLS],
) -> [Option<Holder>; MAX_PLLS] {
    let mut claims = [None; MAX_OUTPUTS];
    let outputs = route::subsystem(node).map(|subsystem| route::outputs(&subsystem));
    let outputs = outputs.into_iter().flatten().flatten();
    let connected = outputs.filter(|output| graph::downstream(output, &mut Quiet).is_ok());
    let routes = connected.filter_map(|output| Route::of(&output, &mut Quiet).ok());
    for (route, claim) in routes.zip(&mut claims) {
        *claim = Claim::of(&route, clocks, rates);
    }
    settle(claims, clocks)
}

fn settle(mut claims: [Option<Claim>; MAX_OUTPUTS], clocks: &Tree) -> [Option<Holder>; MAX_PLLS] {
    let mut holders = [None; MAX_PLLS];
    // Two rounds for the assignments and one for the needs. In the last, a PLL that is left over
    // goes to a display that has one, in case that is busy.
    for round in 0..4 {
        let first = holders.into_iter().flatten().next();
        for (index, (pll, holder)) in clocks.plls.iter().zip(&mut holders).enumerate() {
            if pll.role != Role::Display || holder.is_some() {
                continue;
            }
            let weight = |claim: &Option<Claim>| {
                claim
                    .filter(|claim| {
                        claim
                            .assigned
                            .get(round)
                            .is_none_or(|pll| *pll == Some(index))
                    })
                    .map(|claim| claim.need)
            };
            // Of equals the last is the greatest, so go backwards.
            let best = claims.iter_mut().rev().max_by_key(|claim| weight(claim));
            let winner = best
                .filter(|claim| weight(claim).is_some())
                .and_then(Option::take);
            *holder = winner
                .map(|claim| claim.holder)
                .or(first.filter(|_| round == 3));
        }
    }
    holders
}
