// SPDX-License-Identifier: GPL-2.0

//! VOP2, and the VOP of RK3126, under our drivers and under mainline's: the same pictures, and a
//! reason for every bit in which the registers differ.

use scenarios::{dsi_panel, parallel, rgb_panel, Pattern, Report, Scenario};
use std::collections::{BTreeMap, BTreeSet};

const WIDTH: u32 = 160;
const HEIGHT: u32 = 120;

/// Where a register is. The two drivers choose different windows, so a window's registers and a
/// port's are counted from those of the one in use.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Block {
    Rk3126,
    System,
    Port,
    Window,
}
use Block::{Port, Rk3126, System, Window};

/// Bits that may differ: the block, the offset there, the bits and why.
#[rustfmt::skip]
const REASONS: &[(Block, u32, u32, &str)] = &[
];

#[derive(Clone, Copy)]
struct Case {
    soc: &'static str,
    output: &'static str,
    source: &'static str,
}

/// Mainline has RGB only on RK356x, and no primary plane for the third port of RK3576.
const CASES: [(&str, &str, &str); 7] = [
    ("rk3128", "dsi", "vop"),
    ("rk3566", "rgb", "vp2"),
    ("rk3568", "rgb", "vp2"),
    ("rk3568", "dsi", "vp0"),
    ("rk3568", "dsi", "vp1"),
    ("rk3576", "dsi", "vp0"),
    ("rk3576", "dsi", "vp1"),
];

impl Case {
    fn scenario(self, mainline: bool) -> Scenario {
        let Self { soc, output, source } = self;
        let panel = match output {
            "rgb" => rgb_panel(WIDTH, HEIGHT, ""),
            _ => dsi_panel(WIDTH, HEIGHT, "") + r#"&video_phy { status = "okay"; };"#,
        };
        let route = format!(r#"&{output}_in_{source} {{ status = "okay"; }};"#);
        let scenario = Scenario::new(soc).overlay(panel).overlay(route);
        match (mainline, soc) {
            (false, _) => scenario,
            // Mainline's DSI driver never initialises this PHY, and so never enables its clocks.
            (true, "rk3576") => scenario
                .overlay("&video_phy { clocks = <&xin24m>, <&xin24m>; };")
                .mainline(),
            (true, _) => scenario.mainline(),
        }
    }

    /// Shows one plane and then more, checks each picture, and returns the registers of the first.
    fn light(self, mainline: bool) -> BTreeMap<(Block, u32), u32> {
        let mut steps = vec![
            "show pattern=noise:3",
            "vblank 2",
            "sh board snap one",
            "plane 1 format=AR24 pattern=noise:4 size=64,48 at=20,16 translucent",
            "check",
        ];
        if self.soc != "rk3128" {
            steps.extend([
                "plane 1 format=RG16 pattern=noise:5 size=64,48 at=-10,90 alpha=0x8000",
                "check",
                "gamma",
                "check",
            ]);
        }
        let run = self.scenario(mainline).client(&steps).run();
        let picture = Pattern::Noise(3).picture(WIDTH, HEIGHT);
        run.assert_picture(&format!("one-{}", self.output), &picture);
        let snapshot = run.snapshot("one");
        assert_eq!(snapshot.output(self.output)["vop"], self.source);
        self.registers(&snapshot)
    }

    fn registers(self, snapshot: &Report) -> BTreeMap<(Block, u32), u32> {
        let all = snapshot["blocks"]["vop"]["registers"].as_object().unwrap();
        let window = match snapshot.output(self.output)["windows"][0].as_str().unwrap() {
            "cluster0" => 0x1000,
            "cluster1" => 0x1200,
            "esmart0" => 0x1800,
            "esmart1" => 0x1a00,
            "esmart2" | "smart0" => 0x1c00,
            _ => 0x1e00,
        };
        let port = 0xc00 + 0x100 * self.source[2..].parse().unwrap_or(0);
        let place = |offset: u32| match offset {
            _ if self.soc == "rk3128" => Some((Rk3126, offset)),
            ..0xc00 => Some((System, offset)),
            _ if offset & !0xff == port => Some((Port, offset - port)),
            // Only ours has a choice between a Cluster and an Esmart window on RK3576.
            _ if offset & !0x1ff == window && self.soc != "rk3576" => Some((Window, offset - window)),
            _ => None,
        };
        let entry = |(offset, value): (&String, &serde_json::Value)| {
            let offset = u32::from_str_radix(&offset[2..], 16).unwrap();
            Some((place(offset)?, value.as_u64().unwrap() as u32))
        };
        all.iter().filter_map(entry).collect()
    }

    /// Returns the entries of [`REASONS`] that the case needs.
    fn compare(self) -> BTreeSet<usize> {
        let [ours, theirs] = [false, true].map(|mainline| self.light(mainline));
        let (mut needed, mut unexplained) = (BTreeSet::new(), Vec::new());
        for place in ours.keys().chain(theirs.keys()).collect::<BTreeSet<_>>() {
            let [ours, theirs] = [&ours, &theirs].map(|all| all.get(place).copied().unwrap_or(0));
            let mut differing = ours ^ theirs;
            for (index, &(block, offset, bits, _)) in REASONS.iter().enumerate() {
                if (block, offset) == *place && differing & bits != 0 {
                    needed.insert(index);
                    differing &= !bits;
                }
            }
            if differing != 0 {
                unexplained.push(format!("{place:x?}: ours {ours:#x}, mainline's {theirs:#x}"));
            }
        }
        assert!(unexplained.is_empty(), "{}", unexplained.join("\n"));
        needed
    }
}

#[test]
fn both_drivers_show_the_same_and_every_difference_has_a_reason() {
    let cases = CASES.map(|(soc, output, source)| {
        (format!("{soc} {source} {output}"), Case { soc, output, source })
    });
    let needed: BTreeSet<usize> = parallel(cases, Case::compare).into_iter().flatten().collect();
    for (index, (block, offset, _, why)) in REASONS.iter().enumerate() {
        assert!(needed.contains(&index), "{block:?} {offset:#x} no longer differs: {why}");
    }
}
