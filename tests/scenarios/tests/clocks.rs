// SPDX-License-Identifier: GPL-2.0

//! The pixel clock, on the kernel's own clock drivers.

mod rig;

use rig::{Link, Rig};
use scenarios::{dsi_panel, parallel, rgb_panel, second_rgb_panel, smpte, Run, Scenario};
use std::collections::BTreeMap;

/// Each family of clock driver, with an output that it has and the kernel's name for its dclk.
const SOCS: [(&str, Link, &str); 12] = [
    ("px30", Link::Dsi, "dclk_vopb"),
    ("rk3128", Link::Dsi, "dclk_vop"),
    ("rk3288", Link::Dsi, "dclk_vop0"),
    ("rk3308", Link::Rgb, "dclk_vop"),
    ("rk3368", Link::Dsi, "dclk_vop"),
    ("rk3399", Link::Dsi, "dclk_vop0"),
    ("rk3506", Link::Rgb, "dclk_vop"),
    ("rk3562", Link::Dsi, "dclk_vop"),
    ("rk3568", Link::Dsi, "dclk_vop0"),
    ("rk3576", Link::Dsi, "dclk_vp0"),
    ("rv1106", Link::Rgb, "dclk_vop"),
    ("rv1126", Link::Rgb, "dclk_vop"),
];

fn save(name: &str) -> String {
    format!("cat /sys/kernel/debug/clk/clk_summary >{name}.txt")
}

/// Returns the enable count and the rate of each clock in a saved `clk_summary`.
fn summary(run: &Run, name: &str) -> BTreeMap<String, (u32, u64)> {
    let clock = |line: &str| {
        let words = Vec::from_iter(line.split_whitespace());
        let figures = (words.get(1)?.parse().ok()?, words.get(4)?.parse().ok()?);
        Some((words[0].into(), figures))
    };
    run.text(&format!("{name}.txt"))
        .lines()
        .filter_map(clock)
        .collect()
}

fn rig_at(soc: &str, link: Link, hz: u32) -> Rig {
    let mut rig = Rig::small(soc, link);
    rig.timings[0].cell("clock-frequency", hz);
    match link {
        Link::Dsi => rig.panel.cell("dsi,lanes", 4),
        _ => rig.panel.cell("bus-format", "MEDIA_BUS_FMT_RGB666_1X18"),
    };
    rig
}

/// Returns a test panel's overlay with another clock.
fn at(panel: &str, hz: u32) -> String {
    let (before, rest) = panel.split_once("clock-frequency = <").unwrap();
    format!(
        "{before}clock-frequency = <{hz}>{}",
        rest.split_once('>').unwrap().1
    )
}

fn foretold(overlay: &str, soc: &str) -> rkpanel::check::Report {
    let tree = rkpanel::tree::Tree::parse(overlay).unwrap();
    rkpanel::check::check(&tree, rkpanel::check::soc_by_name(soc).ok()).unwrap()
}

#[test]
fn the_board_the_kernel_and_rkpanel_agree_and_no_running_clock_changes() {
    parallel(SOCS.map(|soc| (soc.0, soc)), |(soc, link, dclk)| {
        let rig = rig_at(soc, link, 57_300_000);
        let run = (rig.scenario().unloaded())
            .sh(save("before") + "; board load")
            .client(&["show", &format!("sh {}", save("lit"))])
            .run();
        let (before, lit) = (summary(&run, "before"), summary(&run, "lit"));
        let made = run.report.outputs[0].dclk_hz;
        assert_eq!(lit[dclk].1, made);
        assert_eq!(rig.check().panels[0].modes[0].achieved_dclk_hz, Some(made));

        let mut running = before.iter().filter(|(_, clock)| clock.0 > 0).peekable();
        assert!(running.peek().is_some());
        running.for_each(|(name, clock)| assert_eq!(lit[name].1, clock.1, "{name}"));
        let is_off = made.abs_diff(57_300_000) > 57_300_000 / 200;
        let warnings = run.log_lines(&["asks for a dclk of 57.3 MHz and gets"]);
        assert_eq!(warnings.len(), usize::from(is_off), "{made} Hz");
    });
}

#[test]
fn the_board_and_the_kernel_agree_under_mainlines_driver() {
    let driven = [
        "px30", "rk3128", "rk3288", "rk3368", "rk3399", "rk3568", "rk3576",
    ];
    let socs = SOCS.into_iter().filter(|soc| driven.contains(&soc.0));
    parallel(socs.map(|soc| (soc.0, soc)), |(soc, link, dclk)| {
        let scenario = rig_at(soc, link, 57_300_000).mainline();
        let run = scenario
            .client(&["show", &format!("sh {}", save("lit"))])
            .run();
        // It takes the little VOP where there are two.
        let dclk = match run.report.outputs[0]["vop"].as_str() {
            Some("vopl") => dclk.replace("vopb", "vopl").replace("vop0", "vop1"),
            _ => dclk.into(),
        };
        assert_eq!(summary(&run, "lit")[&dclk].1, run.report.outputs[0].dclk_hz);
    });
}

#[test]
fn unused_clocks_are_gated_at_the_end_of_the_boot() {
    let gated = |scenario: Scenario| {
        let run = scenario.unloaded().sh("true").run();
        let mut events = run.report.timeline.iter();
        events.any(|event| event.name == "vop.dclk_vop" && event.value == "off")
    };
    assert!(gated(Scenario::new("rk3308")));
    assert!(!gated(
        Scenario::new("rk3308").kernel_arg("clk_ignore_unused")
    ));
}

#[test]
fn the_vop_of_rk3562_needs_clocks_that_the_kernel_does_not_link_to_it() {
    for clock in ["aclk_top_vio", "aclk_vo_pre"] {
        let stop = format!("sh board stop vop.{clock}; cat /sys/kernel/debug/dri/0/regs");
        let scenario = Scenario::new("rk3562").overlay(rgb_panel(64, 48, ""));
        let violations = scenario
            .client(&["show", &stop])
            .try_run()
            .report
            .violations;
        assert!(violations.iter().any(|v| v.kind == "clock-off"), "{clock}");
    }
}

#[test]
fn a_clock_out_of_reach_is_refused_and_its_remedy_works() {
    let rig = rig_at("rv1106", Link::Rgb, 10_453_500);
    let run = rig.scenario().try_run();
    run.assert_clean();
    rig::assert_untouched(&run, &rig);
    run.assert_logged(&[
        "needs a dclk of 10.453 MHz, and the nearest is 31.25 MHz",
        "add <&cru PLL_CPLL> to assigned-clocks and <312000000> to assigned-clock-rates",
    ]);
    assert!(!rig.check().usable);

    let mut cured = rig;
    cured.fragments += "&cru { assigned-clocks = <&cru 2>; assigned-clock-rates = <312000000>; };";
    assert_eq!(cured.scenario().run().output("rgb").dclk_hz, 10_400_000);
    assert_eq!(
        cured.check().panels[0].modes[0].achieved_dclk_hz,
        Some(10_400_000)
    );
}

#[test]
fn a_fraction_makes_what_the_divider_cannot() {
    parallel(["rk3308", "rv1126"].map(|soc| (soc, soc)), |soc| {
        let run = rig_at(soc, Link::Rgb, 1_500_000).scenario().run();
        assert!(run.output("rgb").dclk_hz.abs_diff(1_500_000) < 150);
    });
}

/// Two panels that each want the SoC's one PLL for displays. They start in either order.
fn two_displays(soc: &str, more: &str) -> ([u64; 2], Run) {
    let rgb = second_rgb_panel(64, 48);
    let overlay = at(&rgb, 68_000_000) + &at(&dsi_panel(64, 48, ""), 96_000_000) + more;
    let [first, second] = [["0", "1"], ["1", "0"]].map(|order| {
        let [one, other] = order.map(|n| format!("output {n}"));
        Scenario::new(soc)
            .overlay(&overlay)
            .kernel_arg("drm_kms_helper.fbdev_emulation=0")
            .client(&[
                &one,
                "show",
                &other,
                "show",
                "cycle 2",
                "output all",
                "check",
            ])
            .run()
    });
    let rates = |run: &Run| ["rgb", "dsi"].map(|name| run.output(name).dclk_hz);
    assert_eq!(rates(&first), rates(&second));
    for panel in foretold(&overlay, soc).panels {
        let made = first.output(panel.interface.unwrap()).dclk_hz;
        assert_eq!(panel.modes[0].achieved_dclk_hz, Some(made));
    }
    (rates(&first), first)
}

#[test]
fn of_two_displays_the_needier_gets_the_pll_and_the_other_is_told() {
    // NPLL is 2.8% off for the first, and 3.1% for the second.
    let (rates, run) = two_displays("px30", "");
    assert_eq!(rates, [69_882_353, 96_000_000]);
    run.assert_logged(&[
        "vopl asks for a dclk of 68 MHz",
        "PLL_CPLL",
        "the DSI display on vopb",
    ]);
}

#[test]
fn the_tree_can_give_the_pll_to_the_other_display() {
    let (rates, run) = two_displays("rk3576", "");
    assert_eq!(rates, [66_666_667, 96_000_000]);
    let remedy =
        "assigned-clocks = <&cru DCLK_VP1_SRC> and assigned-clock-parents = <&cru PLL_VPLL>";
    run.assert_logged(&["vp1 asks for", "the DSI display on vp0", remedy]);
    let cure = "&rgb { assigned-clocks = <&cru 389>; assigned-clock-parents = <&cru 2>; };";
    assert_eq!(two_displays("rk3576", cure).0, [68_000_000, 99_000_000]);
}

#[test]
fn a_pll_that_the_output_assigns_is_still_retuned() {
    let mut rig = rig_at("rk3568", Link::Dsi, 96_000_000);
    rig.host.cell("assigned-clocks", "&cru 223");
    rig.host.cell("assigned-clock-parents", "&cru 5");
    // The board's tree has the VOP assign the other PLL, and the output's driver comes later.
    let scenario = rig.scenario().unloaded().sh("board load vop; board load");
    let run = scenario
        .client(&["show", &format!("sh {}", save("lit"))])
        .run();
    assert_eq!(summary(&run, "lit")["vpll"].1 % 96_000_000, 0);
    assert_eq!(run.output("dsi").dclk_hz, 96_000_000);
}

#[test]
fn a_handheld_is_not_held_to_the_pll_rate_of_its_own_panel() {
    let boards = [
        "rk3566-powkiddy-rk2023",
        "rk3566-anbernic-rg353p",
        "rk3326-anbernic-rg351m",
    ];
    parallel(boards.map(|board| (board, board)), |board| {
        let panel = at(&dsi_panel(64, 48, ""), 27_000_000);
        let run = Scenario::on_board(board).overlay(panel).run();
        assert_eq!(run.output("dsi").dclk_hz, 27_000_000);
    });
}

#[test]
fn two_plls_serve_two_displays() {
    let phy = "&video_phy { status = \"okay\"; };";
    assert_eq!(two_displays("rk3568", phy).0, [68_000_000, 96_000_000]);
}

#[test]
fn a_pll_that_something_else_runs_from_keeps_its_rate() {
    // This keeps CLK_24M_SSCSRC running, which comes from VPLL.
    let user = "&{/} { user { compatible = \"regulator-fixed-clock\"; regulator-name = \"user\";
        regulator-always-on; clocks = <&cru 315>; }; };";
    let mut rig = rig_at("rk3562", Link::Dsi, 96_000_000);
    rig.fragments += user;
    let run = rig
        .scenario()
        .client(&["show", &format!("sh {}", save("lit"))])
        .run();
    assert_eq!(summary(&run, "lit")["vpll"].1, 594_000_000);
    assert_eq!(run.output("dsi").dclk_hz, 99_000_000);
    run.assert_logged(&["PLL_VPLL", "something else runs from at 594 MHz"]);
}

#[test]
fn dsi_lines_are_timed_from_the_achieved_rate_and_lanes_from_the_panels() {
    let run = rig_at("rk3128", Link::Dsi, 64_000_000).scenario().run();
    let output = run.output("dsi");
    assert_eq!(output.dclk_hz, 66_000_000);
    // A line has 800 pixels. At 64 MHz it would take 12.5 us.
    let line_us = output["line_us"].as_f64().unwrap();
    assert!((line_us - 800.0 / 66.0).abs() < 0.05, "{line_us}");
    run.assert_logged(&["asked for 426;"]);
}

#[test]
fn a_fixed_lane_rate_keeps_the_dclk_from_running_fast() {
    let mut rig = rig_at("rk3128", Link::Dsi, 64_000_000);
    rig.host.cell("rockchip,lane-rate", 384);
    assert_eq!(rig.scenario().run().output("dsi").dclk_hz, 59_400_000);
    assert_eq!(
        rig.check().panels[0].modes[0].achieved_dclk_hz,
        Some(59_400_000)
    );
}

#[test]
fn a_dclk_that_cannot_be_set_leaves_the_panel_off_and_clients_paced() {
    let rig = rig_at("rk3308", Link::Rgb, 24_000_000);
    let run = (rig.scenario())
        .kernel_arg("drm_kms_helper.fbdev_emulation=0")
        .sh("board fail clk 1 1000")
        .client(&[
            "show",
            "flip 30",
            "sh board snap failed; board fail off",
            "cycle 1",
        ])
        .run();
    assert!(run.output("rgb").lit);
    run.assert_logged(&["cannot set dclk_vop to 24", "it is at"]);
    assert_eq!(
        run.snapshot("failed")["powered"]["backlights"],
        serde_json::json!([])
    );
    assert!(
        (run.value::<f64>("flip", "hz") - 60.0).abs() < 1.0,
        "{}",
        run.stdout
    );
}

#[test]
fn rk356x_rounds_a_width_up_to_a_multiple_of_4() {
    let scenario = Scenario::new("rk3568").overlay(rgb_panel(166, 120, ""));
    let run = scenario.run();
    assert_eq!(run.output("rgb")["timing"]["h"]["active"], 168);
    run.assert_picture("rgb", &smpte(166, 120));

    let mut rig = Rig::small("rk3568", Link::Dsi);
    rig.timings[0].cell("hactive", 66);
    rig.scenario().run().assert_picture("dsi", &smpte(66, 48));
    let violations = rig.mainline().try_run().report.violations;
    assert!(violations
        .iter()
        .any(|v| v.what.contains("no multiple of 4")));
}
