// SPDX-License-Identifier: GPL-2.0

//! Addresses that are used again, behind an IOMMU that remembers their old pages.

use scenarios::{parallel, rgb_panel, Pattern, Scenario};

const SIZE: (u32, u32) = (160, 96);

fn board(soc: &str) -> Scenario {
    Scenario::new(soc)
        .overlay(rgb_panel(SIZE.0, SIZE.1, ""))
        .kernel_arg("drm_kms_helper.fbdev_emulation=0")
}

/// The third buffer gets the address of the first.
const THREE_BUFFERS: [&str; 4] = [
    "show",
    "show pattern=noise:1",
    "show pattern=noise:2",
    "check",
];

#[test]
fn a_missing_invalidation_is_a_violation() {
    board("px30").client(&THREE_BUFFERS).run();
    let run = board("px30")
        .sh("board fail zap 1 1000000")
        .client(&THREE_BUFFERS)
        .try_run();
    let kinds = Vec::from_iter(run.report.violations.iter().map(|v| &*v.kind));
    assert!(kinds.contains(&"stale-tlb"), "{kinds:?}");
}

/// The kernel's driver invalidates nothing in an IOMMU that is unused but not yet suspended.
#[test]
fn a_buffer_can_be_replaced_while_the_iommu_waits_to_suspend() {
    parallel(["px30", "rk3568"].map(|soc| (soc, soc)), |soc| {
        let run = board(soc)
            .client(&[
                "show",
                "sh board stall-pm 2000; board mark stalled",
                "off",
                "close",
                "show pattern=noise:1",
                "sh board mark shown; board freeze",
            ])
            .run();
        run.assert_picture("rgb", &Pattern::Noise(1).picture(SIZE.0, SIZE.1));
        let events = run.report.timeline.iter();
        let mut stalled = events
            .skip_while(|event| event.name != "stalled")
            .take_while(|event| event.name != "shown");
        assert!(stalled.all(|event| event.kind != "iommu"), "it suspended");
    });
}
