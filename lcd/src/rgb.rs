// SPDX-License-Identifier: GPL-2.0

//! The RGB output: parallel, serial, or the MCU bus.

use crate::{
    caution,
    mcu,
    num::Milli,
    panel::Kind,
    refuse,
    route::Route,
    sequence,
    soc,
    tree,
    BusFormat,
    Interface,
    Node,
    Panel,
    Place,
    Properties,
    Result,
    Sink,
    Soc,
    Timing, //
};
use core::{
    fmt,
    ops::RangeInclusive, //
};

const DATA_SYNC_BYPASS: &str = "rockchip,data-sync-bypass";

/// The refresh rates of RGB panels, in thousandths of a hertz.
const USUAL_REFRESH: RangeInclusive<u32> = 45_000..=75_000;

/// The property of a VOP that names the D/C line, where the MCU bus has none of its own.
pub const RS_GPIOS: &str = "mcu-rs-gpios";

/// The settings of an RGB output and its route.
#[derive(Clone, Copy, Debug)]
pub struct Link {
    soc: &'static Soc,
    data: &'static soc::Rgb,
    frame: mcu::Load,
    /// Whether to set the GRF's bypass bits: for `rockchip,data-sync-bypass`, and in MCU mode.
    pub data_sync_bypass: bool,
    /// `rockchip,delayline-num`: the delay of the clock pin, on SoCs that have a delay line.
    pub delay_line: Option<u32>,
    /// The MCU settings, in MCU mode.
    pub mcu: Option<mcu::Config>,
}

impl Link {
    /// Reads the output of `route`, which drives the panel or bridge `downstream`.
    pub fn parse<N: Node>(route: &Route<N>, downstream: &N, sink: &mut dyn Sink) -> Result<Self> {
        let output = &route.output;
        let soc = Soc::of(output, sink)?;
        let Some(data) = &soc.rgb else {
            return soc.lacks(output, Interface::Rgb, sink);
        };
        let mut link = Self {
            soc,
            data,
            frame: mcu::Load::default(),
            data_sync_bypass: tree::has(output, DATA_SYNC_BYPASS),
            delay_line: delay_line(output, sink)?,
            mcu: None,
        };
        let takes_commands = Kind::of(downstream).is_some_and(Kind::is_mcu);
        if takes_commands || mcu::is_requested(route.mcu_holder()) {
            let limits = link.mcu_limits(downstream, sink)?;
            if takes_commands && limits.rs_gpio && !tree::has(&route.vop, RS_GPIOS) {
                let name = soc.name;
                return refuse!(
                    sink,
                    Place::property(&route.vop, RS_GPIOS),
                    "is missing, and the MCU bus of {name} has no D/C pin of its own",
                    "name the GPIO that is wired to the panel's D/C pin"
                );
            }
            link.mcu = Some(mcu::Config::parse(route.mcu_holder(), limits, sink)?);
            // MCU mode needs the bypass, which 4.4 trees had unless they said otherwise.
            link.data_sync_bypass |= !tree::has(output, "rockchip,data-sync");
        } else if link.data_sync_bypass {
            caution!(
                sink,
                Place::property(output, DATA_SYNC_BYPASS),
                "sets the GRF bypass bits but does not select MCU mode",
                "for an MCU panel, add an mcu-panel child or mcu-timing; otherwise remove it"
            );
        }
        Ok(link)
    }

    fn mcu_limits(&self, node: &dyn Properties, sink: &mut dyn Sink) -> Result<&'static soc::Mcu> {
        let name = self.soc.name;
        match &self.data.mcu {
            Some(limits) => Ok(limits),
            None => refuse!(
                sink,
                Place::node(node),
                "{name} has no MCU output",
                "drive the panel in RGB mode, without mcu-panel and mcu-timing"
            ),
        }
    }

    /// Takes on an MCU panel: checks its format and reads, and notes its frame sequence.
    pub fn attach(
        &mut self,
        node: &dyn Properties,
        panel: &Panel<'_>,
        sink: &mut dyn Sink,
    ) -> Result {
        self.check_format(node, panel.format, sink)?;
        let Some(config) = self.mcu.filter(|_| panel.kind.is_mcu()) else {
            return Ok(());
        };
        for (name, commands) in [
            (sequence::INIT, &panel.init),
            (sequence::EXIT, &panel.exit),
            (sequence::FRAME, &panel.frame),
        ] {
            config.check_reads(commands.records(), Place::property(node, name), sink)?;
        }
        if config.can_interleave(panel.format) {
            self.frame = mcu::Load::of(panel.frame.records());
        } else if !panel.frame.is_empty() {
            let (name, format) = (self.soc.name, panel.format);
            caution!(
                sink,
                Place::property(node, sequence::FRAME),
                "runs only once, before the first frame, as {name} garbles commands between frames \
                 of {format}",
                "move it to the end of panel-init-sequence"
            );
        }
        Ok(())
    }

    /// Returns the mode that a timing of `panel` stands for.
    ///
    /// The two differ only in the older MCU form, where `clock-frequency` is the dclk.
    pub fn mode(&self, panel: &Panel<'_>, timing: Timing) -> Timing {
        match self.mcu {
            Some(config) if panel.kind == Kind::OldMcu => {
                config.from_dclk_timing(timing, panel.format)
            }
            _ => timing,
        }
    }

    /// Returns the formats that the output can carry.
    pub fn formats(&self) -> &'static [BusFormat] {
        self.data.formats
    }

    /// Refuses a format, asked for by `node`, that the SoC does not have.
    pub fn check_format(
        &self,
        node: &dyn Properties,
        format: BusFormat,
        sink: &mut dyn Sink,
    ) -> Result {
        if self.formats().contains(&format) {
            return Ok(());
        }
        let (name, formats) = (self.soc.name, List(self.formats()));
        refuse!(
            sink,
            Place::property(node, "bus-format"),
            "{name} cannot put out {format}",
            "use one of {formats}"
        )
    }

    /// Returns the fastest dclk that the pins take.
    pub fn max_dclk_khz(&self) -> u32 {
        let limit = self.mcu.map(|config| config.max_dclk_khz);
        limit.or(self.data.max_dclk_khz).unwrap_or(u32::MAX)
    }

    /// Checks a mode against the link, and returns its dclk in kHz.
    pub fn check_mode(
        &self,
        timing: &Timing,
        format: BusFormat,
        sink: &mut dyn Sink,
    ) -> Result<u32> {
        if let Some(config) = &self.mcu {
            return config.check_mode(timing, format, self.frame, sink);
        }
        let cycles = format.cycles();
        let dclk_khz = timing.clock_khz().saturating_mul(cycles);
        let (refresh, divided) = (
            timing.refresh_millihertz(),
            timing.refresh_millihertz() / cycles.max(1),
        );
        if refresh > *USUAL_REFRESH.end() && USUAL_REFRESH.contains(&divided) {
            let (refresh, meant) = (Milli(refresh), timing.clock_hz / cycles.max(1));
            caution!(
                sink,
                Place::setting("clock-frequency"),
                "gives {refresh} Hz, {cycles} times a usual rate, so it may be the dclk of {format}, \
                 as vendor kernels up to 6.1 took it",
                "if so, write the pixel rate: clock-frequency = <{meant}>"
            );
        }
        match self.data.max_dclk_khz {
            Some(max_khz) if dclk_khz > max_khz => {
                let (name, dclk, max) = (self.soc.name, Milli(dclk_khz), Milli(max_khz));
                let fastest = crate::num::mul_div(max_khz, 1000, cycles);
                refuse!(
                    sink,
                    Place::setting("clock-frequency"),
                    "{format} needs a dclk of {dclk} MHz, and RGB on {name} runs at up to {max} MHz",
                    "lower it to {fastest}"
                )
            }
            _ => Ok(dclk_khz),
        }
    }
}

fn delay_line(output: &dyn Properties, sink: &mut dyn Sink) -> Result<Option<u32>> {
    const NAME: &str = "rockchip,delayline-num";
    const MAX: u32 = 127;
    match tree::cell(output, NAME, sink)? {
        Some(steps) if steps > MAX => refuse!(
            sink,
            Place::property(output, NAME),
            "{steps} does not fit its register field",
            "use at most {MAX}"
        ),
        steps => Ok(steps),
    }
}

struct List(&'static [BusFormat]);

impl fmt::Display for List {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut separator = "";
        for format in self.0 {
            write!(f, "{separator}{format}")?;
            separator = ", ";
        }
        Ok(())
    }
}
