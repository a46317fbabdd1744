// SPDX-License-Identifier: GPL-2.0

use crate::fixture::*;
use lcd::clock::{self, Offer, Sources, Tree as Clocks, Wish};
use lcd::{Interface, Soc};

/// Returns what a lone display finds on `soc`.
fn alone(soc: &str) -> Sources {
    let soc = Soc::by_name(soc).unwrap();
    let (tree, port) = (Clocks::of(soc).unwrap(), soc.ports().next().unwrap());
    let holders = [Some((Interface::Dsi, port.name)); 4];
    let usual = |n: usize| tree.plls.get(n).map_or(0, |pll| pll.usual_hz);
    let offer = |n| match n < tree.plls.len() {
        true => tree.offer(n, usual(n), &holders, port.name),
        false => Offer::None,
    };
    Sources {
        tree,
        divider: tree.divider(port).unwrap(),
        offers: std::array::from_fn(offer),
    }
}

fn wish(hz: u32) -> Wish {
    Wish {
        port: "vop",
        hz,
        max_hz: u32::MAX,
        periods: 1,
    }
}

fn plan(sources: &Sources, wish: Wish) -> Verdict<u32> {
    judge(|sink| Ok(sources.plan(&wish, sink)?.hz))
}

#[test]
fn the_nearest_rate_may_be_above() {
    for (soc, asked, made) in [
        ("rv1103", 141_120_000, 142_857_143),
        ("rk3288", 71_000_000, 71_428_572),
        ("rk3128", 65_000_000, 66_000_000),
    ] {
        let verdict = plan(&alone(soc), wish(asked));
        assert_eq!(verdict.result, Ok(made), "{soc}");
        assert_eq!(verdict.warnings.len(), 1, "{soc}");
    }
    assert_eq!(plan(&alone("rk3568"), wish(27_000_000)).clean(), 27_000_000);
}

#[test]
fn no_rate_outruns_the_link() {
    let capped = Wish {
        max_hz: 142_000_000,
        ..wish(141_120_000)
    };
    assert_eq!(plan(&alone("rv1103"), capped).result, Ok(132_000_000));
}

#[test]
fn a_rate_out_of_reach_is_refused_with_the_line_that_cures_it() {
    let verdict = plan(&alone("rv1106"), wish(10_453_000));
    verdict.refused("add <&cru PLL_CPLL> to assigned-clocks and <312000000> to");
}

#[test]
fn a_fraction_goes_below_the_divider() {
    assert_eq!(plan(&alone("rk3308"), wish(1_500_000)).clean(), 1_500_000);
}

#[test]
fn a_pll_that_is_in_use_is_not_retuned() {
    let mut sources = alone("rk3562");
    sources.offers[1] = Offer::Busy(115_200_000);
    let setting = sources.nearest(&wish(57_000_000)).unwrap();
    assert_eq!((setting.pll_hz, setting.divisor), (1_188_000_000, 21));
}

#[test]
fn a_clock_that_only_rounds_down_is_searched_from_above() {
    let round = |hz: u32| 100_000_000_u32.div_ceil(100_000_000_u32.div_ceil(hz));
    for (asked, made) in [(15_000_000, 14_285_715), (16_000_000, 16_666_667)] {
        assert_eq!(clock::nearest_offered(&wish(asked), &round), made);
    }
}

/// The table in the manual: the worst error from 25 to 150 MHz, and how many are within 0.5%.
#[test]
fn the_manual_gives_the_worst_error_of_each_soc() {
    let manual = include_str!("../../../Documentation/clocks.rst");
    let squeeze = |line: &str| Vec::from_iter(line.split_whitespace()).join(" ");
    let mut missing = Vec::new();
    for soc in lcd::soc::ALL.iter().filter(|soc| Clocks::of(soc).is_some()) {
        let sources = alone(soc.ids[0]);
        let error = |khz: u32| {
            let made = sources.nearest(&wish(khz * 1000)).unwrap().hz();
            f64::from(made.abs_diff(khz * 1000)) / f64::from(khz) / 10.0
        };
        let errors = Vec::from_iter((25_000..=150_000).step_by(10).map(error));
        let worst = errors.iter().copied().fold(0.0, f64::max);
        let near = errors.iter().filter(|&&error| error <= 0.5).count() * 100 / errors.len();
        let row = format!("{} {worst:.1}% {near}%", soc.name);
        if !manual.lines().any(|line| squeeze(line).starts_with(&row)) {
            missing.push(row);
        }
        if ["px30", "rk3399", "rk3562", "rk3568", "rk3576"].contains(&soc.ids[0]) {
            assert!(near >= 75, "{}", soc.name);
            let mut all = (1_000..=415_000).step_by(100);
            assert_eq!(all.find(|&khz| error(khz) > 2.0), None, "{}", soc.name);
        }
    }
    assert!(missing.is_empty(), "clocks.rst lacks {missing:#?}");
}
