// SPDX-License-Identifier: GPL-2.0

//! The commands of the MIPI Display Command Set, by the names that its specification gives them.

const COMMANDS: &[(u8, &str)] = &[
    (0x00, "nop"),
    (0x01, "soft_reset"),
    (0x03, "get_compression_mode"),
    (0x04, "get_display_id"),
    (0x05, "get_error_count_on_dsi"),
    (0x06, "get_red_channel"),
    (0x07, "get_green_channel"),
    (0x08, "get_blue_channel"),
    (0x09, "get_display_status"),
    (0x0a, "get_power_mode"),
    (0x0b, "get_address_mode"),
    (0x0c, "get_pixel_format"),
    (0x0d, "get_display_mode"),
    (0x0e, "get_signal_mode"),
    (0x0f, "get_diagnostic_result"),
    (0x10, "enter_sleep_mode"),
    (0x11, "exit_sleep_mode"),
    (0x12, "enter_partial_mode"),
    (0x13, "enter_normal_mode"),
    (0x20, "exit_invert_mode"),
    (0x21, "enter_invert_mode"),
    (0x26, "set_gamma_curve"),
    (0x28, "set_display_off"),
    (0x29, "set_display_on"),
    (0x2a, "set_column_address"),
    (0x2b, "set_page_address"),
    (0x2c, "write_memory_start"),
    (0x2d, "write_lut"),
    (0x2e, "read_memory_start"),
    (0x30, "set_partial_rows"),
    (0x31, "set_partial_columns"),
    (0x33, "set_scroll_area"),
    (0x34, "set_tear_off"),
    (0x35, "set_tear_on"),
    (0x36, "set_address_mode"),
    (0x37, "set_scroll_start"),
    (0x38, "exit_idle_mode"),
    (0x39, "enter_idle_mode"),
    (0x3a, "set_pixel_format"),
    (0x3c, "write_memory_continue"),
    (0x3d, "set_3d_control"),
    (0x3e, "read_memory_continue"),
    (0x3f, "get_3d_control"),
    (0x40, "set_vsync_timing"),
    (0x44, "set_tear_scanline"),
    (0x45, "get_scanline"),
    (0x51, "set_display_brightness"),
    (0x52, "get_display_brightness"),
    (0x53, "write_control_display"),
    (0x54, "get_control_display"),
    (0x55, "write_power_save"),
    (0x56, "get_power_save"),
    (0x5e, "set_cabc_min_brightness"),
    (0x5f, "get_cabc_min_brightness"),
    (0xa1, "read_ddb_start"),
    (0xa2, "read_pps_start"),
    (0xa8, "read_ddb_continue"),
    (0xa9, "read_pps_continue"),
];

/// Returns the name of `command`, if the standard defines it with that many `parameters`.
///
/// Controllers with register pages reuse the low codes, so the count has to fit too. A single zero
/// after a command that takes nothing is padding, which many makers add.
pub fn name(command: u8, parameters: &[u8]) -> Option<&'static str> {
    let (_, name) = COMMANDS.iter().find(|entry| entry.0 == command)?;
    let fits = match command {
        0x2c | 0x2d | 0x3c => true,
        0x26 | 0x36 | 0x3a | 0x40 | 0x53 | 0x55 => parameters.len() == 1,
        0x35 => parameters.len() <= 1,
        0x51 | 0x5e => matches!(parameters.len(), 1 | 2),
        0x37 | 0x3d | 0x44 => parameters.len() == 2,
        0x2a | 0x2b | 0x30 | 0x31 => parameters.len() == 4,
        0x33 => parameters.len() == 6,
        0x10 | 0x11 | 0x28 | 0x29 => matches!(parameters, [] | [0]),
        _ => parameters.is_empty(),
    };
    fits.then_some(name)
}

/// Returns the command that C code calls `dcs_exit_sleep_mode` or `MIPI_DCS_EXIT_SLEEP_MODE`.
pub fn code(identifier: &str) -> Option<u8> {
    let lower = identifier.to_ascii_lowercase();
    let name = ["mipi_dcs_", "dsi_dcs_", "dcs_"]
        .iter()
        .find_map(|p| lower.strip_prefix(p))?;
    COMMANDS
        .iter()
        .find(|entry| entry.1 == name)
        .map(|entry| entry.0)
}
