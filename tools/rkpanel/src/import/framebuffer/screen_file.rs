// SPDX-License-Identifier: GPL-2.0

//! The `lcd_*.c` screen files of vendor kernel 3.0: macros, and perhaps `rk_lcd_init()`.

use std::collections::BTreeMap;

use lcd::timing::{Axis, Timing};

use super::Screen;
use crate::cpp::{constants, expr, Token, Unit};
use crate::import::{parts, Options};
use crate::input::Source;
use crate::overlay::{Description, Link};
use crate::seq::c::{self, Program, Traces};
use crate::{Error, Result};

/// What the driver takes when a MIPI screen's file does not say.
const DEFAULT_LANES: u32 = 4;
const DEFAULT_LANE_MBPS: u32 = 1000;

/// The macros that set something which no overlay can.
const LOST: [(&str, &str); 5] = [
    (
        "USE_RK_DSP_LUT",
        "the gamma table dsp_lut; a compositor can load it as the CRTC's GAMMA_LUT",
    ),
    (
        "RK_USE_SCREEN_ID",
        "set_lcd_info_by_id(), which picks timings by the board's ID",
    ),
    (
        "S_DCLK_POL",
        "the settings for the scaler of an RK610 or RK616",
    ),
    ("SWAP_DELTA", "SWAP_DELTA, the delta pixel order"),
    ("SWAP_DUMMY", "SWAP_DUMMY, the place of the dummy cycle"),
];

/// Says whether `text` looks like a screen file.
pub fn recognises(text: &str) -> bool {
    text.lines().any(|line| {
        let rest = line.trim_start().strip_prefix('#').unwrap_or_default();
        rest.split_whitespace().take(2).eq(["define", "H_VD"])
    })
}

struct Macros<'a> {
    unit: &'a Unit,
    definitions: &'a BTreeMap<String, Vec<Token>>,
}

impl Macros<'_> {
    /// Returns the value of the first of `names` that is defined.
    fn get(&self, names: &[&str]) -> Result<Option<u32>> {
        let Some((name, tokens)) = names
            .iter()
            .find_map(|name| self.definitions.get_key_value(*name))
        else {
            return Ok(None);
        };
        let cursor = self.unit.cursor_over(tokens);
        if cursor.done() {
            return Err(cursor.error(format!("{name} is defined without a value")));
        }
        let value = expr::whole(cursor, &mut |word| {
            let place = *word;
            constants::value(word.bump()).map(i64::from).ok_or_else(|| {
                place
                    .error(format!("`{}` is not defined", place.peek(0)))
                    .help("give it with -D NAME=VALUE")
            })
        })?;
        u32::try_from(value)
            .map(Some)
            .map_err(|_| cursor.error(format!("{name} is out of range: {value}")))
    }

    fn or_zero(&self, names: &[&str]) -> Result<u32> {
        self.get(names).map(Option::unwrap_or_default)
    }

    fn is_set(&self, name: &str) -> Result<bool> {
        Ok(self.or_zero(&[name])? != 0)
    }

    fn required(&self, names: &[&str]) -> Result<u32> {
        self.get(names)?.ok_or_else(|| {
            self.unit.notes.iter().fold(
                Error::refused(format!("{} is not defined", names[0])),
                Error::help,
            )
        })
    }

    fn axis(&self, prefix: char) -> Result<Axis> {
        let part = |name| self.required(&[&format!("{prefix}_{name}")]);
        Ok(Axis {
            active: part("VD")?,
            front_porch: part("FP")?,
            sync_len: part("PW")?,
            back_porch: part("BP")?,
        })
    }

    fn screen(&self) -> Result<Screen> {
        // The second names are those of the RK29 and early RK30 files.
        let lane_hz = self.get(&["MIPI_DSI_HS_CLK"])?;
        Ok(Screen {
            kind: self.required(&["SCREEN_TYPE", "OUT_TYPE"])?,
            lvds_format: self.or_zero(&["LVDS_FORMAT", "OUT_FORMAT"])?,
            face: self.required(&["OUT_FACE"])?,
            timing: Timing {
                clock_hz: self.required(&["DCLK", "OUT_CLK"])?,
                h: self.axis('H')?,
                v: self.axis('V')?,
                hsync_high: Some(self.is_set("HSYNC_POL")?),
                vsync_high: Some(self.is_set("VSYNC_POL")?),
                de_high: Some(self.is_set("DEN_POL")?),
                drive_on_rising_edge: Some(self.is_set("DCLK_POL")?),
            },
            swaps: [
                self.is_set("SWAP_RB")?,
                self.is_set("SWAP_RG")?,
                self.is_set("SWAP_GB")?,
            ],
            size_mm: [
                self.or_zero(&["LCD_WIDTH"])?,
                self.or_zero(&["LCD_HEIGHT", "LCD_HIGHT"])?,
            ],
            lanes: self.get(&["MIPI_DSI_LANE"])?.unwrap_or(DEFAULT_LANES),
            lane_mbps: Some(lane_hz.map_or(DEFAULT_LANE_MBPS, |hz| hz.div_ceil(1_000_000))),
            ..Screen::default()
        })
    }
}

/// Describes the panel of a screen file.
pub fn describe(source: &Source, text: &str, options: &Options) -> Result<Description> {
    let mut unit = c::preprocess(source, text)?;
    let definitions = unit.definitions()?;
    let macros = Macros {
        unit: &unit,
        definitions: &definitions,
    };
    let mut description = macros.screen()?.describe(options)?;
    description.notes.extend_from_slice(&unit.notes);
    description.lose(
        "the power, reset and backlight pins, which the board's C file has; --gpio names them",
    );
    for (name, what) in LOST {
        let off = name.starts_with("SWAP") && !macros.is_set(name)?;
        if definitions.contains_key(name) && !off {
            description.lose(what);
        }
    }

    let program = Program::new(&unit)?;
    if program.defines("rk_lcd_init") && definitions.contains_key("RK_SCREEN_INIT") {
        let init = program.run("rk_lcd_init")?;
        let exit = program
            .defines("rk_lcd_standby")
            .then(|| program.run("rk_lcd_standby"));
        let traces = Traces {
            init,
            exit: exit.transpose()?.unwrap_or_default(),
            notes: Vec::new(),
        };
        parts::set_code(&mut description, traces, unit.cursor().text)?;
        return Ok(description);
    }
    for name in program
        .function_names()
        .filter(|name| *name != "set_lcd_info")
    {
        description.lose(format!(
            "the function {name}(); `rkpanel seq --function {name}` shows what it sends"
        ));
    }
    if description.link == Link::Dsi {
        description
            .note("with no rk_lcd_init(), the sequences only wake the panel and put it to sleep");
        parts::set_plain_sequences(&mut description, &[])?;
    }
    Ok(description)
}
