// SPDX-License-Identifier: GPL-2.0

//! Panels of Allwinner's display driver, moved to a Rockchip board.
//!
//! Timings and formats carry over. Pins do not, since the board is another one, and commands only
//! with the panel's C driver, which is where Allwinner keeps them.

mod settings;

use lcd::dsi::flags;
use lcd::timing::{Axis, Timing};
use lcd::BusFormat;

use super::{parts, Options};
use crate::input::Source;
use crate::overlay::{Description, Link, Value};
use crate::tree::Tree;
use crate::{Error, Result};
use settings::{Section, Setting, MARK};

/// Says whether `tree` has an Allwinner panel.
pub fn recognises_tree(tree: &Tree) -> bool {
    tree.nodes().any(|node| node.property(MARK).is_some())
}

/// Says whether `text` is a `sys_config.fex`.
pub fn is_fex(text: &str) -> bool {
    text.contains(MARK) && settings::is_fex(text)
}

/// Says whether `text`, which is not valid device-tree source, can be read line by line.
pub fn is_loose_node(text: &str) -> bool {
    // Only the tree's parser follows conditionals.
    text.contains(MARK)
        && !text
            .lines()
            .any(|line| line.trim_start().starts_with("#if"))
}

/// Describes the panel of a tree.
pub fn describe_tree(tree: &Tree, options: &Options) -> Result<Description> {
    describe(settings::from_tree(tree), options)
}

/// Describes the panel of text for which [`is_fex`] or [`is_loose_node`] holds.
pub fn describe_lines(source: &Source, text: &str, options: &Options) -> Result<Description> {
    describe(settings::from_lines(&source.name(), text)?, options)
}

fn describe(mut sections: Vec<Section>, options: &Options) -> Result<Description> {
    let index = match &options.panel {
        Some(name) => sections
            .iter()
            .position(|section| section.name == name.trim_start_matches('&')),
        None => sections.iter().position(Section::is_used),
    };
    let Some(index) = index else {
        let names: Vec<&str> = sections
            .iter()
            .map(|section| section.name.as_str())
            .take(8)
            .collect();
        return Err(match names.is_empty() {
            true => Error::unreadable(format!("no lcd0 node or [lcd0] section sets {MARK}")),
            false => Error::refused("no panel is in use, or has that name")
                .help(format!("give --panel one of: {}", names.join(", "))),
        });
    };
    let mut section = sections.remove(index);
    let link = match section.or_zero("lcd_if")? {
        0 => Link::Rgb,
        1 => Link::Mcu,
        3 => Link::Lvds,
        4 => Link::Dsi,
        other => {
            return Err(unsupported(
                &section,
                "lcd_if",
                other,
                "is none of RGB (0), 8080 (1), LVDS (3) and DSI (4)",
            ))
        }
    };
    let description = Description::new(format!("{} of {}", section.name, options.origin), link);
    let mut import = Import {
        section,
        description,
        options,
    };
    import.panel()?;
    import.board();
    for other in sections.iter().filter(|section| section.is_used()) {
        import.description.lose(format!(
            "the second panel, {0} (--panel {0} takes it)",
            other.name
        ));
    }
    Ok(import.description)
}

fn unsupported(section: &Section, key: &str, value: u32, why: &str) -> Error {
    Error::refused(format!("{}: {key} = {value} {why}", section.name))
}

struct Import<'a> {
    section: Section,
    description: Description,
    options: &'a Options,
}

impl Import<'_> {
    fn panel(&mut self) -> Result<()> {
        let dither = self.section.or_zero("lcd_frm")?;
        let format = match self.description.link {
            Link::Mcu => self.mcu()?,
            Link::Lvds => self.lvds()?,
            Link::Dsi => self.dsi()?,
            _ => self.rgb(dither)?,
        };
        if self.description.link != Link::Dsi {
            parts::set_format(&mut self.description.panel, format);
        }
        if dither != 0 && (format.depth() == 24 || self.description.link == Link::Mcu) {
            self.description.lose(format!(
                "lcd_frm = {dither}: the VOP does not dither this output"
            ));
        }
        let timing = self.timing(format.cycles())?;
        parts::add_timing(&mut self.description, &timing);
        if self.description.link == Link::Mcu {
            parts::set_mcu_timing(&mut self.description, &timing, format, self.options)?;
        }
        self.commands(&timing, format)?;

        let mut take = |key| self.section.or_zero(key);
        let numbers = [
            ("width-mm", take("lcd_width")?),
            ("height-mm", take("lcd_height")?),
            ("swap-rb", take("lcd_rb_swap")?),
        ];
        parts::set_nonzero(&mut self.description.panel, numbers);
        Ok(())
    }

    fn rgb(&mut self, dither: u32) -> Result<BusFormat> {
        let pins = self
            .section
            .settings
            .get("pinctrl-0")
            .map(Setting::to_string)
            .unwrap_or_default();
        let format = match self.section.or_zero("lcd_hv_if")? {
            0 if dither == 2 => BusFormat::Rgb565,
            0 if dither == 1 || pins.starts_with("rgb18") => BusFormat::Rgb666,
            0 => BusFormat::Rgb888,
            8 => BusFormat::Rgb3x8,
            11 => BusFormat::Rgb4x8,
            10 => {
                return Err(unsupported(
                    &self.section,
                    "lcd_hv_if",
                    10,
                    "puts the dummy cycle first, which no bus-format does",
                ))
            }
            other => {
                return Err(unsupported(
                    &self.section,
                    "lcd_hv_if",
                    other,
                    "is neither parallel (0) nor serial (8, 11) RGB",
                ))
            }
        };
        if format.depth() < 24 {
            self.description.note("if each colour is wired to the top of its byte of a 24-pin bus, use the _CPADHI bus-format");
        }
        match self.section.or_zero("lcd_hv_srgb_seq")? {
            order @ 1.. if format.cycles() > 1 => Err(unsupported(
                &self.section,
                "lcd_hv_srgb_seq",
                order,
                "changes the colour order from line to line, which no bus-format does",
            )),
            _ => Ok(format),
        }
    }

    fn mcu(&mut self) -> Result<BusFormat> {
        if self.section.or_zero("lcd_cpu_mode")? | self.section.or_zero("lcd_cpu_te")? != 0
            && !self.has_pin("te")
        {
            self.description
                .lose("frames paced by the panel's TE line; --gpio te=PIN brings that back");
        }
        match self.section.or_zero("lcd_cpu_if")? {
            0 => Ok(BusFormat::Rgb666),
            8 => Ok(BusFormat::Rgb565),
            12 => Ok(BusFormat::Rgb3x6),
            14 => Ok(BusFormat::Rgb2x8),
            other => Err(unsupported(&self.section, "lcd_cpu_if", other, "has no bus-format; the 18-pin (0), 16-pin (8), 6-pin (12) and 8-pin (14) buses have")),
        }
    }

    fn lvds(&mut self) -> Result<BusFormat> {
        // The second names are those of the A10 and A20.
        let mut either = |new, old| Ok(self.section.or_zero(new)? | self.section.or_zero(old)?);
        let (links, narrow) = (
            either("lcd_lvds_if", "lcd_lvds_ch")?,
            either("lcd_lvds_colordepth", "lcd_lvds_bitwidth")?,
        );
        match links {
            0 => {}
            1 => self
                .description
                .host_node
                .set("dual-channel", Value::Flag)
                .comment("odd and even pixels"),
            2 => self
                .description
                .lose("lcd_lvds_if = 2, the same picture on a second link: one panel is driven"),
            other => {
                return Err(unsupported(
                    &self.section,
                    "lcd_lvds_if",
                    other,
                    "is not known",
                ))
            }
        }
        Ok(match (self.section.or_zero("lcd_lvds_mode")?, narrow) {
            (0, 0) => BusFormat::Vesa24,
            (0, _) => BusFormat::Vesa18,
            (_, 0) => BusFormat::Jeida24,
            (_, _) => BusFormat::Jeida18,
        })
    }

    fn dsi(&mut self) -> Result<BusFormat> {
        let section = &mut self.section;
        let mut mode = match section.or_zero("lcd_dsi_if")? {
            0 => flags::LOW_POWER | flags::SYNC_PULSE,
            2 => flags::LOW_POWER | flags::BURST,
            1 => {
                return Err(unsupported(
                    section,
                    "lcd_dsi_if",
                    1,
                    "asks for command mode, which the kernel's DSI host driver does not have",
                )
                .help("if the panel has a video mode, set it to 0"));
            }
            other => return Err(unsupported(section, "lcd_dsi_if", other, "is not known")),
        };
        if section.or_zero("lcd_dsi_eotp")? == 0 {
            mode |= flags::NO_EOT;
        }
        if section.or_zero("lcd_tcon_en_odd_even_div")? != 0 {
            return Err(unsupported(section, "lcd_tcon_en_odd_even_div", 1,
                "sends odd and even pixels on separate links, and Rockchip's two DSI hosts take a half of each line")
                .help("if the panel has a left/right mode, set it to 0"));
        }
        let (tcon_mode, code) = (
            section.or_zero("lcd_tcon_mode")?,
            section.or_zero("lcd_dsi_format")?,
        );
        let format = lcd::dsi::Format::from_raw(code)
            .ok_or_else(|| unsupported(section, "lcd_dsi_format", code, "is not known"))?;
        let dual = section.or_zero("lcd_dsi_port_num")? != 0 || tcon_mode == 4;
        parts::set_dsi(
            &mut self.description,
            mode,
            code,
            section.required("lcd_dsi_lane")?,
            dual,
        );
        if matches!(tcon_mode, 1..=3) {
            self.description.lose(format!(
                "lcd_tcon_mode = {tcon_mode}, which keeps two panels in step"
            ));
        }
        Ok(format.bus_format())
    }

    /// Reads one axis. Allwinner's back porch includes the sync pulse, and its total the rest.
    fn axis(&mut self, prefix: char, size_key: &str) -> Result<Axis> {
        let section = &mut self.section;
        let active = section.required(size_key)?;
        let mut total = section.required(&format!("lcd_{prefix}t"))?;
        let start = section.or_zero(&format!("lcd_{prefix}bp"))?;
        let old = section.take(&format!("lcd_hv_{prefix}spw"))?;
        if prefix == 'v' && old.is_some() && total / 2 >= active {
            total /= 2;
            self.description
                .note("lcd_vt is halved: the driver of the A10 and A20 counts half lines");
        }
        // The register holds the width less one, and the driver writes 0 for 0.
        let sync_len = section
            .take(&format!("lcd_{prefix}spw"))?
            .or(old)
            .unwrap_or(0)
            .max(1);

        let name = &section.name;
        let back_porch = start.checked_sub(sync_len).ok_or_else(|| {
            Error::refused(format!("{name}: lcd_{prefix}bp = {start} is less than the sync width of {sync_len}, which it includes"))
        })?;
        let front_porch = active.checked_add(start).and_then(|end| total.checked_sub(end)).ok_or_else(|| {
            Error::refused(format!("{name}: lcd_{prefix}t = {total} is less than {size_key} = {active} plus lcd_{prefix}bp = {start}"))
        })?;
        Ok(Axis {
            active,
            front_porch,
            sync_len,
            back_porch,
        })
    }

    fn timing(&mut self, cycles: u32) -> Result<Timing> {
        let mhz = self.section.required(MARK)?;
        let dclk = mhz
            .checked_mul(1_000_000)
            .ok_or_else(|| unsupported(&self.section, MARK, mhz, "is not in MHz"))?;
        let (mut h, v) = (self.axis('h', "lcd_x")?, self.axis('v', "lcd_y")?);
        // A line long enough for every cycle of its pixels is counted in cycles.
        let front_cycles = h
            .active
            .checked_mul(cycles - 1)
            .and_then(|more| h.front_porch.checked_sub(more));
        if let Some(front) = front_cycles.filter(|_| cycles > 1) {
            let (start, sync_len) = (
                (h.sync_len + h.back_porch).div_ceil(cycles),
                h.sync_len.div_ceil(cycles),
            );
            h = Axis {
                active: h.active,
                front_porch: front.div_ceil(cycles),
                sync_len,
                back_porch: start - sync_len,
            };
            self.description.note(format!("the horizontal timing was in cycles, {cycles} to a pixel; it is rounded up to whole pixels"));
        }

        let polarity = self.section.or_zero("lcd_hv_sync_polarity")?;
        let phase = self.section.or_zero("lcd_hv_clk_phase")?;
        if phase % 2 == 1 {
            self.description.lose(format!("lcd_hv_clk_phase = {phase}: the clock can be inverted, but not moved by 90 degrees"));
        }
        Ok(Timing {
            clock_hz: dclk / cycles,
            h,
            v,
            vsync_high: Some(polarity & 1 != 0),
            hsync_high: Some(polarity & 2 != 0),
            de_high: Some(true),
            drive_on_rising_edge: Some(phase < 2),
        })
    }

    /// Stands in for the panel's C driver, unless the user gives it.
    fn commands(&mut self, timing: &Timing, format: BusFormat) -> Result<()> {
        let driver = self
            .section
            .text("lcd_driver_name")
            .filter(|name| name != "default_lcd");
        let description = &mut self.description;
        if self.options.code.is_some() {
            return Ok(());
        } else if let Some(driver) = driver {
            description.lose(format!(
                "the commands and delays of the C driver \"{driver}\"; --code FILE reads them"
            ));
        }
        let last = |count: u32| u16::try_from(count - 1).unwrap_or(u16::MAX).to_be_bytes();
        let ([x_high, x_low], [y_high, y_low]) = (last(timing.h.active), last(timing.v.active));
        let setup: &[&[u8]] = match description.link {
            Link::Dsi => &[],
            Link::Mcu => &[
                &[0x3a, if format.depth() == 16 { 0x55 } else { 0x66 }],
                &[0x2a, 0, 0, x_high, x_low],
                &[0x2b, 0, 0, y_high, y_low],
            ],
            _ => return Ok(()),
        };
        description.note("the sequences are standard DCS commands only, and most panels need their maker's as well");
        parts::set_plain_sequences(description, setup)
    }

    fn has_pin(&self, line: &str) -> bool {
        self.options.pins.iter().any(|pin| pin.line == line)
    }

    /// Points the panel at the new board's supply and backlight, and lists all that is left.
    fn board(&mut self) {
        const BOOKKEEPING: [&str; 7] = [
            "lcd_used",
            "compatible",
            "status",
            "reg",
            "phandle",
            "linux,phandle",
            "device_type",
        ];
        let description = &mut self.description;
        description
            .panel
            .set("backlight", Value::reference("backlight"));
        if let Some(supply) = self.section.text("lcd_power") {
            description
                .panel
                .set("power-supply", Value::reference("vcc_lcd"))
                .comment(format!("was {supply}"));
        }

        let mut groups: [(&str, Vec<String>); 4] = [
            "the backlight's settings, since the board's own backlight node is used",
            "pins of the Allwinner board (--gpio names the new ones)",
            "supplies and pin functions of the Allwinner board",
            "settings that have no counterpart",
        ]
        .map(|title| (title, Vec::new()));
        for (key, setting) in std::mem::take(&mut self.section.settings) {
            let starts = |prefixes: &[&str]| prefixes.iter().any(|prefix| key.starts_with(prefix));
            let group = match setting {
                _ if BOOKKEEPING.contains(&key.as_str()) => continue,
                _ if starts(&["lcd_pwm", "lcd_bl_", "lcd_backlight", "lcd_bright_curve"]) => 0,
                // The driver takes an absent setting as 0, which is off.
                Setting::Number(0) => continue,
                _ if starts(&["lcd_gpio", "lcd_vsync"]) => 1,
                Setting::Other(_)
                    if starts(&[
                        "lcd_power",
                        "lcd_pin_power",
                        "pinctrl",
                        "lcdd",
                        "lcdclk",
                        "lcdhsync",
                        "lcdvsync",
                    ]) =>
                {
                    2
                }
                _ => 3,
            };
            groups[group].1.push(format!("{key} = {setting}"));
        }
        for (title, items) in groups.iter().filter(|(_, items)| !items.is_empty()) {
            description.lose(format!("{title}: {}", items.join(", ")));
        }
    }
}
