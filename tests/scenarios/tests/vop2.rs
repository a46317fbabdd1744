// SPDX-License-Identifier: GPL-2.0

//! VOP2, and the VOP of RK3126, under our drivers and under mainline's: the same pictures, and a
//! reason for every bit in which the registers differ.

use scenarios::{compared, dsi_panel, parallel, rgb_panel, Pattern, Report, Scenario};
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
    ClusterMixer,
}
use Block::{ClusterMixer, Port, Rk3126, System, Window};

/// Bits that may differ: the block, the offset there, the bits and why.
#[rustfmt::skip]
const REASONS: &[(Block, u32, u32, &str)] = &[
    (Rk3126, 0x004, 1 << 7, "ours also inverts the common pixel clock, as the vendor's driver does"),
    (Rk3126, 0x004, 1 << 9, "ours widens 16-bit pixels to full scale"),
    (Rk3126, 0x010, 1 << 7, "ours counts bus errors"),
    (Rk3126, 0x020, !0, ADDRESS),
    (Rk3126, 0x02c, 5 << 25, "ours gives the unused RGB and LVDS interfaces the same clock edge"),
    (System, 0x058, 0x3, "ours points the gamma table at its port before it has one"),
    (System, 0x070, 0x1fff << 16, SECOND_FLAG),
    (System, 0x074, 0x1fff << 16, SECOND_FLAG),
    (System, 0x078, 0x1fff << 16, SECOND_FLAG),
    (System, 0x180, 0x30, "ours gives RK3576's DSI host positive syncs, as the vendor's driver does"),
    (System, 0x600, 0x3 << 30, "mainline names the port that latches the layers only as they change"),
    (System, 0x604, !0, "the drivers put different windows in the layers"),
    (System, 0x608, !0, "mainline keeps windows and layers for the HDMI port"),
    (System, 0x704, 0xf, "mainline keeps the first Cluster window for the HDMI port"),
    (ClusterMixer, 0x0, 1, PREMULTIPLIED),
    (ClusterMixer, 0x4, 1, PREMULTIPLIED),
    (Window, 0x008, 0x3ff, "each Cluster window has its own IDs on the memory bus"),
    (Window, 0x010, !0xfff, ADDRESS),
    (Window, 0x014, !0, ADDRESS),
    (Window, 0x030, 0x4400, "ours also chooses the chroma's filters for an RGB format"),
];

const ADDRESS: &str = "the buffer's address";
const PREMULTIPLIED: &str = "ours takes the colours as premultiplied, which is DRM's default";
const SECOND_FLAG: &str = "ours leaves the second line flag, which neither uses, at 0";

#[derive(Clone, Copy)]
struct Case {
    soc: &'static str,
    output: &'static str,
    source: &'static str,
}

/// Mainline's DSI driver never initialises the PHY of RK3576, and so never enables its clocks.
const UNGATED_PHY: &str = r#"
    &{/} { ungated: clock-ungated {
        compatible = "fixed-clock"; #clock-cells = <0>; clock-frequency = <24000000>;
    }; };
    &video_phy { clocks = <&ungated>, <&xin24m>; };"#;

impl Case {
    fn scenario(self, mainline: bool) -> Scenario {
        let Self {
            soc,
            output,
            source,
        } = self;
        let panel = match output {
            "rgb" => rgb_panel(WIDTH, HEIGHT, ""),
            // On more lanes so small a panel is too slow for mainline's escape clock and PLL.
            _ => {
                dsi_panel(WIDTH, HEIGHT, "")
                    + r#"&video_phy { status = "okay"; }; &test_dsi { dsi,lanes = <1>; };"#
            }
        };
        let route = format!(r#"&{output}_in_{source} {{ status = "okay"; }};"#);
        let scenario = Scenario::new(soc).overlay(panel).overlay(route);
        match (mainline, soc) {
            (false, _) => scenario,
            (true, "rk3576") => scenario.overlay(UNGATED_PHY).mainline(),
            (true, _) => scenario.mainline(),
        }
    }

    /// Shows one plane and then more, checks each picture, and returns the registers of the first.
    fn light(self, mainline: bool) -> BTreeMap<(Block, u32), u32> {
        let mut steps = vec!["show pattern=noise:3", "vblank 2", "sh board snap one"];
        steps.extend(match self.soc {
            // Mainline clears the bit that the vendor sets for premultiplied pixels, so only
            // opaque ones come out the same.
            "rk3128" => &["plane 1 pattern=noise:4 size=64,48 at=20,16", "check"][..],
            // Mainline gives the only other linear window to the board's HDMI port.
            "rk3566" => &["gamma", "check"],
            _ => &[
                "plane 1 format=AR24 pattern=noise:4 size=64,48 at=20,16 translucent",
                "check",
                "plane 1 format=RG16 pattern=noise:5 size=64,48 at=-10,90 alpha=0x8000",
                "check",
                "gamma",
                "check",
            ],
        });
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
        let own_mixer = 0x530 + (window - 0x1000) / 0x20;
        let port = 0xc00 + 0x100 * self.source[2..].parse().unwrap_or(0);
        let place = |offset: u32| match offset {
            _ if self.soc == "rk3128" => Some((Rk3126, offset)),
            0x530..0x550 if offset & !0xf == own_mixer => Some((ClusterMixer, offset - own_mixer)),
            0x530..0x550 => None,
            ..0xc00 => Some((System, offset)),
            _ if offset & !0xff == port => Some((Port, offset - port)),
            _ if offset & !0x1ff == window => Some((Window, offset - window)),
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
                unexplained.push(format!(
                    "{place:x?}: ours {ours:#x}, mainline's {theirs:#x}"
                ));
            }
        }
        assert!(unexplained.is_empty(), "{}", unexplained.join("\n"));
        needed
    }
}

#[test]
fn both_drivers_show_the_same_and_every_difference_has_a_reason() {
    let cases = compared::OTHER.iter().map(|&(soc, output, source)| {
        (
            format!("{soc} {source} {output}"),
            Case {
                soc,
                output,
                source,
            },
        )
    });
    let needed: BTreeSet<usize> = parallel(cases, Case::compare)
        .into_iter()
        .flatten()
        .collect();
    for (index, (block, offset, _, why)) in REASONS.iter().enumerate() {
        assert!(
            needed.contains(&index),
            "{block:?} {offset:#x} no longer differs: {why}"
        );
    }
}
