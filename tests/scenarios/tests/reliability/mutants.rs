// SPDX-License-Identifier: GPL-2.0

//! Panel nodes with seeded mistakes. `RKDRM_MUTANTS` multiplies their number, and `RKDRM_SEED`
//! chooses others.

use crate::rig::{self, Link, Properties, Rig};
use scenarios::parallel;
use std::env;

/// SplitMix64.
struct Random(u64);

impl Random {
    fn new(number: u64) -> Self {
        Self((variable("RKDRM_SEED", 0) << 32) | number)
    }

    fn next(&mut self) -> u32 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let z = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        ((z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb) >> 32) as u32
    }

    fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.next() as usize % items.len()].clone()
    }

    /// Returns a number at or near a limit, or of any size.
    fn number(&mut self) -> u32 {
        let limit = self.pick(&[
            0,
            4,
            90,
            1000,
            0x1009,
            0x101f,
            4096,
            10_000,
            65_535,
            1 << 31,
        ]);
        let near = u32::wrapping_add_signed(limit, self.pick(&[-1, 0, 0, 1]));
        let any = self.next() >> (self.next() % 32);
        self.pick(&[near, any])
    }

    fn bytes(&mut self, count: u32) -> String {
        let byte = |_| format!("{:02x} ", self.pick(&[0, 1, 2, 3, 5, 0x15, 0x39, 0xff]));
        (0..count).map(byte).collect()
    }
}

fn variable(name: &str, default: u64) -> u64 {
    env::var(name).map_or(default, |text| text.parse().expect(name))
}

const PANEL: &[&str] = &[
    "bus-format",
    "bpc",
    "width-mm",
    "height-mm",
    "rotation",
    "prepare-delay-ms",
    "reset-delay-ms",
    "unprepare-delay-ms",
    "rgb-mode",
    "data-mapping",
    "rockchip,data-width",
    "rockchip,cmd-type",
    "dsi,flags",
    "dsi,format",
    "dsi,lanes",
    "panel-exit-sequence",
    "enable-gpois",
];

const TIMING: &[&str] = &[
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
    "de-active",
    "pixelclk-active",
];

fn mutate(node: &mut Properties, names: &[&str], random: &mut Random) {
    let (name, number, count) = (random.pick(names), random.number(), random.next() % 14);
    match random.next() % 10 {
        0 => node.remove(name),
        1 => node.set(name, ""),
        2 => node.set(name, format!("[{}]", random.bytes(count))),
        3 => node.set(
            name,
            random.pick(&["\"spi\"", "\"p565\"", "\"\\xff\\n%s\""]),
        ),
        4 => node.cell(name, format!("0 {number} {}", random.number())),
        _ => node.cell(name, number),
    };
}

/// Makes one or two mistakes in a rig.
fn mutant(mut rig: Rig, random: &mut Random) -> Rig {
    for _ in 0..=random.next() % 2 {
        match random.next() % 8 {
            0 => rig.timings.push(rig::small_timing()),
            1 => mutate(&mut rig.list, &["native-mode"], random),
            2..=4 => mutate(&mut rig.panel, PANEL, random),
            _ => mutate(rig.timings.last_mut().unwrap(), TIMING, random),
        }
    }
    rig
}

/// Binds 2,000 nodes in one boot, and compares each verdict with the host's.
#[test]
fn mutated_nodes_bind_or_are_refused_without_harm() {
    const BATCH: u64 = 2000;
    let batches = (0..variable("RKDRM_MUTANTS", 1)).map(|n| (format!("batch-{n}"), n));
    parallel(batches, |batch| {
        let mut base = Rig::empty("px30", Link::Loose);
        base.panel.set("compatible", "\"simple-panel\"");
        base.timings.push(rig::small_timing());
        let nodes = (0..BATCH).map(|n| {
            let mut mutant = mutant(base.clone(), &mut Random::new(batch * BATCH + n));
            // The kernel and the host would see several in opposite orders.
            mutant.timings.drain(..mutant.timings.len() - 1);
            format!("mutant{n} {{ {} }};\n", mutant.body(None))
        });
        let overlay = format!(
            "/dts-v1/; /plugin/; &{{/}} {{ {} }};",
            String::from_iter(nodes)
        );
        let scenario = scenarios::Scenario::new("px30").overlay(&overlay).debug();
        let run = scenario
            .unloaded()
            .sh("board load panel")
            .sh("ls /sys/bus/platform/drivers/rockchip_panel_rs >bound")
            .sh("board unload; stress --leaks")
            .run();

        let (bound, tree) = (run.text("bound"), rkpanel::tree::Tree::parse(&overlay));
        let (tree, mut accepted) = (tree.expect("rkpanel reads it"), 0);
        for node in tree.nodes().filter(|n| n.name().starts_with("mutant")) {
            let mut said = Vec::new();
            let mut sink = |finding: &lcd::Finding<'_>| said.push(finding.to_string());
            let usable = lcd::Panel::parse(&node, &mut sink, &mut |_| ()).is_ok();
            let name = node.name();
            assert_eq!(bound.lines().any(|own| own == name), usable, "{name}");
            assert!(usable || !said.is_empty(), "{name} is refused in silence");
            for finding in said {
                assert!(run.dmesg.contains(&finding), "not logged: {finding}");
            }
            accepted += u64::from(usable);
        }
        assert!((BATCH / 5..BATCH * 4 / 5).contains(&accepted), "{accepted}");
    });
}

/// Boots each mutant on an output: it lights without a violation, or `rkpanel` says why not.
#[test]
fn a_mutated_panel_lights_if_and_only_if_rkpanel_says_so() {
    let paths = crate::layouts();
    let count = 32 * variable("RKDRM_MUTANTS", 1);
    let cases = (0..count).map(|n| {
        let (name, rig) = paths[n as usize % paths.len()].clone();
        (format!("{name}-{n}"), mutant(rig, &mut Random::new(n)))
    });
    let lit = parallel(cases, |rig| {
        let (run, verdict) = (rig.scenario().try_run(), rig.check());
        run.assert_clean();
        let errors: Vec<_> = verdict.errors().map(|error| error.headline()).collect();
        assert_eq!(verdict.usable, run.ok, "{errors:?}\n{}", run.summary());
        if !run.ok {
            rig::assert_untouched(&run, &rig);
        }
        run.ok
    });
    assert!(lit.contains(&true) && lit.contains(&false));
}
