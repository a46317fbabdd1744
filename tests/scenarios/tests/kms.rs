// SPDX-License-Identifier: GPL-2.0

//! What a compositor or a video player expects of a KMS device, on the debug kernel.

use scenarios::{
    dsi_panel, parallel, rgb_panel, second_rgb_panel, Pattern, Picture, Run, Scenario,
};

const WIDTH: u32 = 160;
const HEIGHT: u32 = 96;

/// One SoC of each register layout that has every feature.
const LAYOUTS: [&str; 3] = ["px30", "rk3288", "rk3568"];

fn board(soc: &str) -> Scenario {
    Scenario::new(soc)
        .overlay(rgb_panel(WIDTH, HEIGHT, ""))
        .debug()
}

fn each_layout(test: impl Fn(Scenario) + Sync) {
    parallel(LAYOUTS.map(|soc| (soc, board(soc))), test);
}

fn noise(seed: u32) -> Picture {
    Pattern::Noise(seed).picture(WIDTH, HEIGHT)
}

/// The pattern after the client's gamma table.
fn corrected(seed: u32) -> Picture {
    noise(seed).map(|[r, g, b]| [!r, g / 2, b / 2 + 128])
}

fn assert_off(run: &Run, snapshot: &str) {
    let report = run.snapshot(snapshot);
    assert!(report.outputs.iter().all(|output| !output.lit));
    for kind in ["clocks", "backlights", "domains"] {
        assert_eq!(report["powered"][kind], serde_json::json!([]), "{kind}");
    }
    // Some supplies of a real board's tree are always on.
    let idle = run.snapshot("idle");
    assert_eq!(report["powered"]["supplies"], idle["powered"]["supplies"]);
}

#[test]
fn every_plane_shows_every_format_that_it_lists() {
    each_layout(|board| {
        let info = board.clone().client(&["info"]).run();
        let planes: u32 = info.value("output0", "planes");
        assert!(planes >= 2);
        let mut steps = vec!["show".to_owned()];
        for plane in (0..planes).rev() {
            let formats: String = info.value(&format!("output0.plane{plane}"), "formats");
            for format in formats.split(',') {
                steps.push(format!(
                    "plane {plane} format={format} pattern=noise:7 size=64,48 at=10,6"
                ));
                steps.push("check".into());
            }
            steps.push(format!("plane {plane} off"));
        }
        let run = board
            .client(&Vec::from_iter(steps.iter().map(String::as_str)))
            .run();
        assert!(run
            .values::<u32>("check", "tight_percent")
            .iter()
            .all(|&share| share >= 85));
    });
}

#[test]
fn the_composition_notices_a_wrong_picture() {
    let board = Scenario::new("px30").overlay(rgb_panel(WIDTH, HEIGHT, "swap-rg;"));
    let run = board.client(&["show", "fails check"]).run();
    assert!(run.stdout.contains("pixels are wrong"), "{}", run.stdout);
}

#[test]
fn gamma_is_applied_and_removed() {
    each_layout(|board| {
        let steps = [
            "show",
            "gamma",
            "sh board snap on",
            "cycle 1",
            "sh board snap again",
            "gamma off",
        ];
        let run = board.client(&steps).run();
        run.assert_picture_within("on-rgb", &corrected(0), 1);
        run.assert_picture_within("again-rgb", &corrected(0), 1);
        run.assert_picture("rgb", &noise(0));
    });
}

/// The board has no caches. Getting the pages is what cleans them, so this checks when that is.
#[test]
fn a_paged_buffer_has_its_pages_before_a_client_can_draw_in_it() {
    let run = board("px30").client(&["allocate 1048576"]).run();
    assert_eq!(run.value::<u32>("allocate", "kib"), 1024);
}

#[test]
fn the_scaler_goes_off_with_its_window() {
    const WIN1_CTRL1: &str = "0x074";
    const SCALE_MODES: u64 = 0x0f0f_0000;
    let run = board("rk3288")
        .client(&[
            "show",
            "plane 1 format=NV12 size=64,48 scale=96,80",
            "sh board snap scaled",
            "plane 1 off",
            "sh board snap off",
        ])
        .run();
    let modes = |name| {
        let registers = &run.snapshot(name)["blocks"]["vopb"]["registers"];
        registers[WIN1_CTRL1].as_u64().unwrap_or(0) & SCALE_MODES
    };
    assert_eq!([modes("scaled"), modes("off")], [0x0505_0000, 0]);
}

#[test]
fn a_swap_is_refused_on_rk3128() {
    let board = Scenario::new("rk3128").overlay(rgb_panel(WIDTH, HEIGHT, "swap-rb;"));
    let run = board.sh("test ! -e /dev/dri/card0").run();
    run.assert_logged(&["swap-rb", "no source confirms", "remove them"]);
}

#[test]
fn swaps_exchange_the_channels_that_they_name() {
    let swaps = [
        ("swap-rb", [2, 1, 0]),
        ("swap-rg", [1, 0, 2]),
        ("swap-gb", [0, 2, 1]),
    ];
    let cases = LAYOUTS
        .into_iter()
        .flat_map(|soc| swaps.map(|swap| (format!("{soc} {}", swap.0), (soc, swap))));
    parallel(cases, |(soc, (property, order))| {
        let board = Scenario::new(soc).overlay(rgb_panel(WIDTH, HEIGHT, &format!("{property};")));
        let run = board.client(&["show"]).run();
        run.assert_picture("rgb", &noise(0).map(|pixel| order.map(|c| pixel[c])));
    });
}

#[test]
fn rotation_becomes_the_panel_orientation() {
    let board = Scenario::new("px30").overlay(rgb_panel(WIDTH, HEIGHT, "rotation = <270>;"));
    let run = board.client(&["info", "show"]).run();
    assert_eq!(
        run.value::<String>("output0", "orientation"),
        "Left-Side-Up"
    );
}

#[test]
fn prime_buffers_are_shown_through_the_iommu() {
    each_layout(|board| {
        let run = board
            .sh("board load vgem")
            .client(&[
                "show import=rockchip pattern=noise:1",
                "check",
                "show import=vgem pattern=noise:2",
                "check",
                "draw noise:3",
            ])
            .run();
        run.assert_picture("rgb", &noise(3));
    });
}

#[test]
fn without_an_iommu_only_contiguous_buffers_are_imported() {
    let steps = [
        "show import=rockchip pattern=noise:1",
        "try show import=vgem pattern=noise:1",
    ];
    let run = board("rk3506").sh("board load vgem").client(&steps).run();
    // Pages that happen to be contiguous may be accepted; then they have to be shown right.
    run.assert_picture("rgb", &noise(1));
}

#[test]
fn fbdev_pans_and_blanks() {
    let run = board("px30")
        .unloaded()
        .kernel_arg("drm_kms_helper.drm_fbdev_overalloc=200")
        .sh("fb=/sys/class/graphics/fb0
            board snap idle; board load
            echo 0 >$fb/blank; kmsclient 'fbdev noise:5' 'sleep 100'; echo 0,0 >$fb/pan; board snap top
            echo 0,40 >$fb/pan; board snap panned
            echo 4 >$fb/blank; sleep 1; board snap blank
            echo 0 >$fb/blank; board snap back")
        .run();
    let page = Pattern::Noise(5).picture(WIDTH, 2 * HEIGHT);
    let from_row = |row| Picture::from_fn(WIDTH, HEIGHT, |x, y| page.at(x, y + row));
    run.assert_picture("top-rgb", &from_row(0));
    run.assert_picture("panned-rgb", &from_row(40));
    assert_off(&run, "blank");
    run.assert_picture("back-rgb", &from_row(40));
}

#[test]
fn two_displays_are_independent() {
    parallel(LAYOUTS.map(|soc| (soc, soc)), |soc| {
        let rgb = second_rgb_panel(WIDTH, HEIGHT);
        let phy = if soc == "rk3568" {
            "&video_phy { status = \"okay\"; };"
        } else {
            ""
        };
        let run = Scenario::new(soc)
            .debug()
            .overlay(rgb + phy + &dsi_panel(128, 200, ""))
            .client(&[
                "output 0",
                "show pattern=noise:2",
                "output 1",
                "show pattern=noise:4",
                "output all",
                "flip 21",
                "check",
                "output 0",
                "off",
                "sh board snap one",
                "output 1",
                "flip 20",
                "check",
                "output 0",
                "on",
                "output all",
                "check",
                "sh board snap both",
            ])
            .run();
        assert_eq!(run.values::<u32>("flip", "flips"), [42, 20]);
        assert_eq!(run.values::<u32>("flip", "missed"), [0, 0]);
        let lit = |name| {
            run.snapshot(name)
                .outputs
                .iter()
                .filter(|output| output.lit)
                .count()
        };
        assert_eq!((lit("one"), lit("both")), (1, 2));
        let both = run.snapshot("both");
        assert_ne!(both.output("rgb")["vop"], both.output("dsi")["vop"]);
    });
}

#[test]
fn dpms_off_leaves_nothing_powered() {
    each_layout(|board| {
        let steps = [
            "show",
            "off",
            "sleep 1000",
            "sh board snap off",
            "on",
            "check",
            "flip 4",
        ];
        assert_off(
            &board
                .unloaded()
                .sh("board snap idle; board load")
                .client(&steps)
                .run(),
            "off",
        );
    });
}

#[test]
fn suspend_and_resume_restore_planes_and_gamma() {
    each_layout(|board| {
        let run = board
            .client(&[
                "show",
                "plane 1 format=AR24 translucent size=64,48 at=8,8",
                "gamma",
                "check",
                "sh echo +3 >/sys/class/rtc/rtc0/wakealarm; echo mem >/sys/power/state",
                "check",
                "flip 4",
                "check",
            ])
            .run();
        run.assert_logged(&["PM: suspend exit"]);
        let events = run
            .report
            .timeline
            .iter()
            .filter(|event| event.kind == "output");
        let states: Vec<_> = events.map(|event| event.value.as_str()).collect();
        assert_eq!(states[..3], ["lit", "dark", "lit"]);
    });
}

#[test]
fn the_summary_describes_the_mode_and_the_windows() {
    each_layout(|board| {
        let summary = "sh cat /sys/kernel/debug/dri/0/summary";
        let run = board
            .client(&[
                "show",
                "plane 1 format=RG16 size=64,48 at=10,6",
                &format!("{summary} >on.txt"),
                "off",
                &format!("{summary} >off.txt"),
            ])
            .run();
        let on = run.text("on.txt");
        let made = run.output("rgb").dclk_hz;
        for words in [
            "]: ACTIVE",
            "Connector: DPI",
            "bus_format[100a]",
            "Display mode: 160x96p60",
            &format!("clk[15000] real_clk[{}]", made / 1000),
            &format!("asked[15000000 Hz] achieved[{made} Hz]"),
            "H: 160 460 470 500",
            "V: 96 488 492 500",
            "format: RG16",
            "dst: pos[10x6] rect[64x48]",
        ] {
            assert!(on.contains(words), "no `{words}` in\n{on}");
        }
        assert!(!run.text("off.txt").contains("ACTIVE"));
    });
}
