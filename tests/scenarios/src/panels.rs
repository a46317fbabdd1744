// SPDX-License-Identifier: GPL-2.0

//! Plain 24-bit panels of any size at 60 Hz, for tests that are about something else.

/// Returns a timing whose lines are long enough for any clock tree and any link.
fn timing(width: u32, height: u32) -> String {
    let (htotal, vtotal) = ((width + 60).max(500), (height + 20).max(500));
    let (clock, hfront, vfront) = (
        htotal * vtotal * 60,
        htotal - width - 40,
        vtotal - height - 12,
    );
    format!(
        "panel-timing {{
            clock-frequency = <{clock}>;
            hactive = <{width}>; hfront-porch = <{hfront}>; hsync-len = <10>; hback-porch = <30>;
            vactive = <{height}>; vfront-porch = <{vfront}>; vsync-len = <4>; vback-porch = <8>;
        }};"
    )
}

/// Returns the overlay of a parallel RGB panel, labelled `test_rgb`, with further `properties`.
pub fn rgb_panel(width: u32, height: u32, properties: &str) -> String {
    let timing = timing(width, height);
    format!(
        r#"&{{/}} {{
            test_rgb: test-rgb {{
                compatible = "simple-panel";
                power-supply = <&vcc_lcd>;
                backlight = <&backlight>;
                bus-format = <MEDIA_BUS_FMT_RGB888_1X24>;
                {properties}
                {timing}
                port {{ test_rgb_in: endpoint {{ remote-endpoint = <&test_rgb_out>; }}; }};
            }};
        }};
        &rgb {{
            status = "okay";
            ports {{
                #address-cells = <1>;
                #size-cells = <0>;
                port@1 {{
                    reg = <1>;
                    test_rgb_out: endpoint {{ remote-endpoint = <&test_rgb_in>; }};
                }};
            }};
        }};
        "#
    )
}

/// Returns an [`rgb_panel`] that can run beside another panel: the board has only one backlight.
pub fn second_rgb_panel(width: u32, height: u32) -> String {
    rgb_panel(width, height, "").replace("backlight = <&backlight>;", "")
}

/// Returns the overlay of a four-lane DSI panel, labelled `test_dsi`, with further `properties`.
pub fn dsi_panel(width: u32, height: u32, properties: &str) -> String {
    let timing = timing(width, height);
    format!(
        r#"&dsi {{
            status = "okay";
            #address-cells = <1>;
            #size-cells = <0>;
            test_dsi: panel@0 {{
                compatible = "simple-panel-dsi";
                status = "okay";
                reg = <0>;
                power-supply = <&vcc_lcd>;
                dsi,flags = <(MIPI_DSI_MODE_VIDEO | MIPI_DSI_MODE_VIDEO_BURST | MIPI_DSI_MODE_LPM)>;
                dsi,lanes = <4>;
                init-delay-ms = <120>;
                panel-init-sequence = [05 78 01 11 05 14 01 29];
                panel-exit-sequence = [05 00 01 28 05 78 01 10];
                {properties}
                {timing}
            }};
        }};
        "#
    )
}

/// Gives the RGB output of RK3308 all of its data pins. It has 18 by default.
pub const RK3308_24_BITS: &str = "&rgb { pinctrl-0 = <&rgb666_pins>, <&lcdc_rgb888_m1>; };";
