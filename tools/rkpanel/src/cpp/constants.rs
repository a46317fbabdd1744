// SPDX-License-Identifier: GPL-2.0

//! The names that vendor files take from kernel headers. A file's own `#define` comes first.

/// `MEDIA_BUS_FMT_*`, with the codes of the headers in `overlays/include`.
const BUS_FORMATS: &[(&str, u32)] = &[
    ("BGR565_2X8_BE", 0x1005),
    ("BGR565_2X8_LE", 0x1006),
    ("RGB565_2X8_BE", 0x1007),
    ("RGB565_2X8_LE", 0x1008),
    ("RGB666_1X18", 0x1009),
    ("RGB888_1X24", 0x100a),
    ("RGB888_2X12_BE", 0x100b),
    ("RGB888_2X12_LE", 0x100c),
    ("RBG888_1X24", 0x100e),
    ("RGB666_1X7X3_SPWG", 0x1010),
    ("RGB888_1X7X4_SPWG", 0x1011),
    ("RGB888_1X7X4_JEIDA", 0x1012),
    ("BGR888_1X24", 0x1013),
    ("GBR888_1X24", 0x1014),
    ("RGB666_1X24_CPADHI", 0x1015),
    ("RGB444_1X12", 0x1016),
    ("RGB565_1X16", 0x1017),
    ("RGB101010_1X30", 0x1018),
    ("BGR888_3X8", 0x101b),
    ("RGB888_3X8", 0x101c),
    ("RGB888_DUMMY_4X8", 0x101f),
    ("BGR888_DUMMY_4X8", 0x1020),
    ("RGB565_1X24_CPADHI", 0x1022),
    ("RGB666_3X6", 0x1100),
    ("RGB101010_1X7X5_SPWG", 0x1026),
    ("RGB101010_1X7X5_JEIDA", 0x1027),
    ("UYVY8_2X8", 0x2006),
    ("YUYV8_2X8", 0x2008),
    ("UYVY8_1X16", 0x200f),
    ("YUYV8_1X16", 0x2011),
    // The names of vendor kernel 4.4.
    ("RGB666_1X7X3_JEIDA", 0x101b),
    ("SRGB888_3X8", 0x101c),
    ("SBGR888_3X8", 0x101b),
    ("SRBG888_3X8", 0x101e),
    ("SRGB888_DUMMY_4X8", 0x101f),
    ("SBGR888_DUMMY_4X8", 0x1020),
    ("SRBG888_DUMMY_4X8", 0x1021),
];

/// `MIPI_DSI_*`, by their old and new names.
const DSI: &[(&str, u32)] = &[
    ("MODE_VIDEO", 1 << 0),
    ("MODE_VIDEO_BURST", 1 << 1),
    ("MODE_VIDEO_SYNC_PULSE", 1 << 2),
    ("MODE_VIDEO_AUTO_VERT", 1 << 3),
    ("MODE_VIDEO_HSE", 1 << 4),
    ("MODE_VIDEO_HFP", 1 << 5),
    ("MODE_VIDEO_NO_HFP", 1 << 5),
    ("MODE_VIDEO_HBP", 1 << 6),
    ("MODE_VIDEO_NO_HBP", 1 << 6),
    ("MODE_VIDEO_HSA", 1 << 7),
    ("MODE_VIDEO_NO_HSA", 1 << 7),
    ("MODE_VSYNC_FLUSH", 1 << 8),
    ("MODE_EOT_PACKET", 1 << 9),
    ("MODE_NO_EOT_PACKET", 1 << 9),
    ("CLOCK_NON_CONTINUOUS", 1 << 10),
    ("MODE_LPM", 1 << 11),
    ("FMT_RGB888", 0),
    ("FMT_RGB666", 1),
    ("FMT_RGB666_PACKED", 2),
    ("FMT_RGB565", 3),
];

const OTHERS: &[(&str, u32)] = &[
    ("GPIO_ACTIVE_HIGH", 0),
    ("GPIO_ACTIVE_LOW", 1),
    ("GPIO_PUSH_PULL", 0),
    ("GPIO_OPEN_SOURCE", 2),
    ("GPIO_OPEN_DRAIN", 6),
    ("GPIO_PULL_UP", 16),
    ("GPIO_PULL_DOWN", 32),
    ("PWM_POLARITY_NORMAL", 0),
    ("PWM_POLARITY_INVERTED", 1),
    ("RK_FUNC_GPIO", 0),
    // The framebuffer drivers of vendor kernels 3.0 and 3.10.
    ("GPIO", 0),
    ("REGULATOR", 1),
    ("PRMRY", 1),
    ("EXTEND", 2),
    ("HSDT", 0),
    ("LPDT", 1),
    ("SCREEN_NULL", 0),
    ("SCREEN_RGB", 1),
    ("SCREEN_LVDS", 2),
    ("SCREEN_DUAL_LVDS", 3),
    ("SCREEN_MCU", 4),
    ("SCREEN_TVOUT", 5),
    ("SCREEN_HDMI", 6),
    ("SCREEN_MIPI", 7),
    ("SCREEN_DUAL_MIPI", 8),
    ("SCREEN_EDP", 9),
    ("SCREEN_LVDS_10BIT", 11),
    ("SCREEN_DUAL_LVDS_10BIT", 12),
    ("LVDS_8BIT_1", 0),
    ("LVDS_8BIT_2", 1),
    ("LVDS_8BIT_3", 2),
    ("LVDS_6BIT", 3),
    ("LVDS_10BIT_1", 4),
    ("LVDS_10BIT_2", 5),
    ("OUT_P888", 0),
    ("OUT_P666", 1),
    ("OUT_P565", 2),
    ("OUT_S888x", 4),
    ("OUT_CCIR656", 6),
    ("OUT_S888", 8),
    ("OUT_S888DUMY", 12),
    ("OUT_YUV_420", 14),
    ("OUT_P101010", 15),
    ("OUT_P16BPP4", 24),
    ("OUT_D888_P666", 0x21),
    ("OUT_D888_P565", 0x22),
    ("COLOR_RGB", 0),
    ("COLOR_YCBCR", 2),
];

fn lookup(table: &[(&str, u32)], name: &str) -> Option<u32> {
    table
        .iter()
        .find(|entry| entry.0 == name)
        .map(|entry| entry.1)
}

/// Returns the value of a built-in name.
pub fn value(name: &str) -> Option<u32> {
    if let Some(format) = name.strip_prefix("MEDIA_BUS_FMT_") {
        return lookup(BUS_FORMATS, format);
    } else if let Some(flag) = name.strip_prefix("MIPI_DSI_") {
        return lookup(DSI, flag);
    }
    let numbered = |prefix| name.strip_prefix(prefix).map(str::as_bytes);
    match (
        numbered("RK_P").or(numbered("GPIO_")),
        numbered("RK_GPIO").or(numbered("RK_FUNC_")),
    ) {
        (Some(&[group @ b'A'..=b'D', pin @ b'0'..=b'7']), _) => {
            Some(u32::from((group - b'A') * 8 + (pin - b'0')))
        }
        (_, Some(&[digit @ b'0'..=b'9'])) => Some(u32::from(digit - b'0')),
        _ => match name.as_bytes() {
            // Allwinner's pin banks.
            [b'P', bank @ b'A'..=b'P'] => Some(u32::from(bank - b'A')),
            _ => lookup(OTHERS, name),
        },
    }
}

/// Returns the names of the bits of `dsi,flags`, joined by `|`.
pub fn dsi_flag_names(flags: u32) -> String {
    let known = DSI
        .iter()
        .rev()
        .filter(|(name, _)| !name.starts_with("FMT_"));
    let names = (0..u32::BITS)
        .filter(|bit| (flags >> bit) & 1 != 0)
        .map(|bit| {
            let name = known.clone().find(|entry| entry.1 == 1 << bit);
            name.map_or(format!("bit {bit}"), |entry| entry.0.replace("MODE_", ""))
        });
    names.collect::<Vec<_>>().join(" | ")
}
