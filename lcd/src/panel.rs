// SPDX-License-Identifier: GPL-2.0

//! The panel node.

use crate::{
    caution,
    dsi,
    graph,
    refuse,
    sequence::{
        self,
        Bus, //
    },
    spelling,
    timing,
    tree,
    BusFormat,
    Interface,
    Node,
    Place,
    Properties,
    Result,
    Sequence,
    Sink,
    Timing, //
};

/// The longest power delay, in milliseconds.
pub const MAX_DELAY_MS: u32 = 10_000;

/// The supplies that are switched on before `power-supply`, in this order.
pub const EXTRA_SUPPLIES: [&str; 5] = ["vdd", "vccio", "vsp", "vsn", "backlight"];

/// The properties that describe a panel, but for the [`EXTRA_SUPPLIES`].
pub(crate) const PROPERTIES: [&str; 39] = [
    "compatible",
    "status",
    "reg",
    "backlight",
    "power-supply",
    "power-invert",
    "enable-gpios",
    "reset-gpios",
    "stbyb-gpios",
    "te-gpios",
    "spi-sdi-gpios",
    "spi-scl-gpios",
    "spi-cs-gpios",
    "prepare-delay-ms",
    "reset-delay-ms",
    "init-delay-ms",
    "enable-delay-ms",
    "disable-delay-ms",
    "unprepare-delay-ms",
    "stbyb-delay-ms",
    "bus-format",
    "rgb-mode",
    "data-mapping",
    "rockchip,data-mapping",
    "rockchip,data-width",
    "rockchip,cmd-type",
    timing::DE_ACTIVE_LOW,
    "bpc",
    "width-mm",
    "height-mm",
    "rotation",
    "swap-rb",
    "swap-rg",
    "swap-gb",
    "dsi,flags",
    "dsi,format",
    "dsi,lanes",
    sequence::INIT,
    sequence::EXIT,
];

/// Tells whether a property of a panel node has an effect.
pub fn reads(name: &str) -> bool {
    let supply = name.strip_suffix("-supply");
    // The GPIO core also takes the singular.
    let singular = |known: &str| known.ends_with("-gpios") && known.strip_suffix('s') == Some(name);
    name == sequence::FRAME
        || supply.is_some_and(|supply| EXTRA_SUPPLIES.contains(&supply))
        || PROPERTIES
            .into_iter()
            .any(|known| known == name || singular(known))
}

/// The form of a panel node, which decides the bus that its commands take.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// `simple-panel`: no commands.
    Plain,
    /// `simple-panel-dsi`.
    Dsi,
    /// `simple-panel-spi`, a device on an SPI controller.
    Spi,
    /// `simple-panel` with `rockchip,cmd-type = "spi"` and three GPIOs.
    SpiGpio,
    /// The `mcu-panel` child of the RGB output.
    Mcu,
    /// `simple-panel` with `rockchip,cmd-type = "mcu"`. Its `clock-frequency` is the dclk.
    OldMcu,
}

impl Kind {
    /// Tells the form of a node; [`None`] if it is not a panel of ours.
    pub fn of(node: &dyn Properties) -> Option<Self> {
        let is = |compatible| tree::is_compatible(node, compatible);
        if tree::base_name(node) == "mcu-panel" {
            Some(Self::Mcu)
        } else if is("simple-panel-dsi") {
            Some(Self::Dsi)
        } else if is("simple-panel-spi") || is("panel-simple-spi") {
            Some(Self::Spi)
        } else if is("simple-panel") {
            Some(match tree::strings(node, "rockchip,cmd-type").next() {
                Some("spi") => Self::SpiGpio,
                Some("mcu") => Self::OldMcu,
                _ => Self::Plain,
            })
        } else {
            None
        }
    }

    /// Returns the bus that commands take.
    pub fn bus(self) -> Option<Bus> {
        match self {
            Self::Plain => None,
            Self::Dsi => Some(Bus::Dsi),
            Self::Spi | Self::SpiGpio => Some(Bus::Spi),
            Self::Mcu | Self::OldMcu => Some(Bus::Mcu),
        }
    }

    /// Tells whether this is either form of MCU panel.
    pub fn is_mcu(self) -> bool {
        self.bus() == Some(Bus::Mcu)
    }
}

/// The waits of the power sequence, in milliseconds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Delays {
    /// After the supply and the enable line.
    pub prepare: u32,
    /// While reset is asserted.
    pub reset: u32,
    /// After reset, before the first command.
    pub init: u32,
    /// Before the backlight goes on.
    pub enable: u32,
    /// After the backlight goes off.
    pub disable: u32,
    /// After the supply goes off.
    pub unprepare: u32,
    /// After the standby line is released.
    pub stbyb: u32,
}

impl Delays {
    fn parse(node: &dyn Properties, sink: &mut dyn Sink) -> Result<Self> {
        let mut delay = |name| match tree::cell(node, name, sink)?.unwrap_or(0) {
            ms @ ..=MAX_DELAY_MS => Ok(ms),
            ms => refuse!(
                sink,
                Place::property(node, name),
                "{ms} ms is too long",
                "give at most {MAX_DELAY_MS}, in milliseconds"
            ),
        };
        Ok(Self {
            prepare: delay("prepare-delay-ms")?,
            reset: delay("reset-delay-ms")?,
            init: delay("init-delay-ms")?,
            enable: delay("enable-delay-ms")?,
            disable: delay("disable-delay-ms")?,
            unprepare: delay("unprepare-delay-ms")?,
            stbyb: delay("stbyb-delay-ms")?,
        })
    }
}

/// A checked panel description. Only the sequences borrow from the node.
#[derive(Clone, Copy, Debug)]
pub struct Panel<'a> {
    /// The form of the node.
    pub kind: Kind,
    /// The preferred mode, as the tree gives it.
    pub native: Timing,
    /// The wire format. On DSI it is the parallel format that feeds the host.
    pub format: BusFormat,
    /// `bpc`, or else that of the format.
    pub bpc: u32,
    /// `width-mm`, or 0.
    pub width_mm: u32,
    /// `height-mm`, or 0.
    pub height_mm: u32,
    /// `rotation`: 0, 90, 180 or 270 degrees.
    pub rotation: Option<u32>,
    /// `power-invert`: the panel is on while `power-supply` is off.
    pub power_invert: bool,
    /// The waits of the power sequence.
    pub delays: Delays,
    /// The link settings, for [`Kind::Dsi`].
    pub dsi: Option<dsi::Device>,
    /// What is sent at power-up.
    pub init: Sequence<&'a [u8]>,
    /// What is sent at power-down.
    pub exit: Sequence<&'a [u8]>,
    /// What is sent after each frame, on the MCU bus.
    pub frame: Sequence<&'a [u8]>,
}

impl<'a> Panel<'a> {
    /// Reads a panel node. `each_mode` gets every timing, the native one first.
    pub fn parse<N: Node>(
        node: &'a N,
        sink: &mut dyn Sink,
        each_mode: &mut dyn FnMut(Timing),
    ) -> Result<Self> {
        let Some(kind) = Kind::of(node) else {
            return refuse!(
                sink,
                Place::property(node, "compatible"),
                "names no generic panel",
                "use \"simple-panel\", \"simple-panel-dsi\" or \"simple-panel-spi\""
            );
        };
        // First, because a misspelling may be the cause of a refusal.
        spelling::check(node, sink);
        let interface = match kind {
            Kind::Mcu | Kind::OldMcu => Some(Interface::Rgb),
            _ => graph::upstream(node).and_then(|output| Interface::of_output(&output)),
        };
        let native = timing::parse_all(node, sink, each_mode)?;
        Self::from_properties(node, kind, interface, native, sink)
    }

    fn from_properties(
        node: &'a dyn Properties,
        kind: Kind,
        interface: Option<Interface>,
        native: Timing,
        sink: &mut dyn Sink,
    ) -> Result<Self> {
        check_command_bus(node, kind, sink)?;
        let (dsi, format) = if kind == Kind::Dsi {
            let device = dsi::Device::parse(node, sink)?;
            (Some(device), device.format.bus_format())
        } else {
            (None, BusFormat::parse(node, interface, sink)?)
        };
        let bpc = match tree::cell(node, "bpc", sink)? {
            None | Some(0) => format.bpc(),
            Some(bpc @ 5..=16) => bpc,
            Some(bpc) => {
                return refuse!(
                    sink,
                    Place::property(node, "bpc"),
                    "{bpc} is out of range",
                    "give the bits of one colour, usually 6 or 8"
                )
            }
        };
        let rotation = tree::cell(node, "rotation", sink)?;
        if let Some(degrees) = rotation.filter(|degrees| !matches!(degrees, 0 | 90 | 180 | 270)) {
            return refuse!(
                sink,
                Place::property(node, "rotation"),
                "{degrees} degrees is no quarter turn",
                "use 0, 90, 180 or 270"
            );
        }
        let frame_bus = kind.bus().filter(|_| kind.is_mcu());
        Ok(Self {
            kind,
            native,
            format,
            bpc,
            width_mm: tree::cell(node, "width-mm", sink)?.unwrap_or(0),
            height_mm: tree::cell(node, "height-mm", sink)?.unwrap_or(0),
            rotation,
            power_invert: tree::has(node, "power-invert"),
            delays: Delays::parse(node, sink)?,
            dsi,
            init: commands(node, sequence::INIT, kind.bus(), sink)?,
            exit: commands(node, sequence::EXIT, kind.bus(), sink)?,
            frame: commands(node, sequence::FRAME, frame_bus, sink)?,
        })
    }

    /// Returns the waits from supply on to backlight on, in milliseconds.
    pub fn power_on_ms(&self) -> u32 {
        let d = self.delays;
        [d.prepare, d.stbyb, d.reset, d.init, d.enable]
            .into_iter()
            .fold(self.init.delay_ms(), u32::saturating_add)
    }
}

fn commands<'a>(
    node: &'a dyn Properties,
    name: &str,
    bus: Option<Bus>,
    sink: &mut dyn Sink,
) -> Result<Sequence<&'a [u8]>> {
    if let Some(bus) = bus {
        return Sequence::parse(node, name, bus, sink);
    }
    // One warning covers the usual pair.
    let covered = name == sequence::EXIT && tree::has(node, sequence::INIT);
    if !covered && node.bytes(name).is_some_and(|bytes| !bytes.is_empty()) {
        caution!(
            sink,
            Place::property(node, name),
            "is not sent, as this kind of panel has no bus for it",
            "check compatible and rockchip,cmd-type, or remove it"
        );
    }
    Ok(Sequence::default())
}

fn check_command_bus(node: &dyn Properties, kind: Kind, sink: &mut dyn Sink) -> Result {
    if kind == Kind::Plain {
        if let Some(other) = tree::string(node, "rockchip,cmd-type", sink)? {
            return refuse!(
                sink,
                Place::property(node, "rockchip,cmd-type"),
                "\"{other}\" is unknown",
                "use \"spi\" or \"mcu\", or remove it"
            );
        }
    }
    if kind == Kind::SpiGpio {
        for name in ["spi-sdi-gpios", "spi-scl-gpios", "spi-cs-gpios"] {
            if !tree::has(node, name) && !tree::has(node, name.trim_end_matches('s')) {
                return refuse!(
                    sink,
                    Place::property(node, name),
                    "is missing, but rockchip,cmd-type is \"spi\"",
                    "add it, or make the panel a \"simple-panel-spi\" on an SPI controller"
                );
            }
        }
    }
    Ok(())
}
