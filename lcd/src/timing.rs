// SPDX-License-Identifier: GPL-2.0

//! Display timings: `display-timings` and `panel-timing`.

use crate::{
    caution,
    finding,
    num,
    refuse,
    tree,
    Finding,
    Node,
    Place,
    Properties,
    Result,
    Sink, //
};

/// The most timings that one panel may have.
pub const MAX_MODES: usize = 64;

/// The largest line or frame total that a DRM mode can hold.
pub const MAX_TOTAL: u32 = u16::MAX as u32;

/// The flag of a panel whose data enable really is active low.
///
/// Vendor kernels never apply `de-active`, and nearly all their `display-timings` say `<0>` for
/// panels that need it high. So there that value leaves the polarity open.
pub const DE_ACTIVE_LOW: &str = "rockchip,de-active-low";

/// One direction of a timing, in pixels or lines.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Axis {
    /// The visible part.
    pub active: u32,
    /// From the visible part to the sync pulse.
    pub front_porch: u32,
    /// The sync pulse.
    pub sync_len: u32,
    /// From the sync pulse to the visible part.
    pub back_porch: u32,
}

impl Axis {
    /// Returns where the sync pulse starts, counted from the first visible pixel or line.
    pub fn sync_start(&self) -> u32 {
        self.active.saturating_add(self.front_porch)
    }

    /// Returns where the sync pulse ends.
    pub fn sync_end(&self) -> u32 {
        self.sync_start().saturating_add(self.sync_len)
    }

    /// Returns the length of the whole line or frame.
    pub fn total(&self) -> u32 {
        self.sync_end().saturating_add(self.back_porch)
    }
}

/// One mode of a panel. A polarity is [`None`] where the tree leaves it open.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Timing {
    /// `clock-frequency`.
    pub clock_hz: u32,
    /// The horizontal timing.
    pub h: Axis,
    /// The vertical timing.
    pub v: Axis,
    /// `hsync-active`: whether the pulse is high.
    pub hsync_high: Option<bool>,
    /// `vsync-active`: whether the pulse is high.
    pub vsync_high: Option<bool>,
    /// `de-active`: whether data enable is high.
    pub de_high: Option<bool>,
    /// `pixelclk-active`: whether data is driven on the rising edge.
    pub drive_on_rising_edge: Option<bool>,
}

const POLARITIES: [&str; 4] = [
    "hsync-active",
    "vsync-active",
    "de-active",
    "pixelclk-active",
];

impl Timing {
    /// Reads one timing node. Of a `<min typ max>` triple it takes the typical value.
    pub fn parse(node: &dyn Properties, sink: &mut dyn Sink) -> Result<Self> {
        for name in ["interlaced", "doublescan", "doubleclk"] {
            if tree::has(node, name) {
                return refuse!(
                    sink,
                    Place::property(node, name),
                    "only plain progressive modes are supported",
                    "remove the property"
                );
            }
        }
        let clock_hz = entry(node, "clock-frequency", sink)?;
        if clock_hz < 1000 {
            return refuse!(
                sink,
                Place::property(node, "clock-frequency"),
                "{clock_hz} Hz is no pixel clock",
                "give it in Hz: line total x frame total x refresh rate"
            );
        }
        let h = ["hactive", "hfront-porch", "hsync-len", "hback-porch"];
        let v = ["vactive", "vfront-porch", "vsync-len", "vback-porch"];
        let mut levels = [None; 4];
        for (level, name) in levels.iter_mut().zip(POLARITIES) {
            *level = tree::cell(node, name, sink)?.map(|value| value != 0);
        }
        let [hsync_high, vsync_high, de_high, drive_on_rising_edge] = levels;
        Ok(Self {
            clock_hz,
            h: axis(node, h, sink)?,
            v: axis(node, v, sink)?,
            hsync_high,
            vsync_high,
            de_high,
            drive_on_rising_edge,
        })
    }

    /// Returns the pixel clock as a DRM mode holds it.
    pub fn clock_khz(&self) -> u32 {
        self.clock_hz / 1000
    }

    /// Returns the pixel clock periods in one frame, blanking included.
    pub fn frame_pixels(&self) -> u64 {
        u64::from(self.h.total()) * u64::from(self.v.total())
    }

    /// Returns the refresh rate in thousandths of a hertz.
    pub fn refresh_millihertz(&self) -> u32 {
        num::saturate(num::div(
            u64::from(self.clock_hz) * 1000,
            self.frame_pixels(),
        ))
    }

    /// Returns the length of one frame in microseconds.
    pub fn frame_us(&self) -> u32 {
        let scaled = self.frame_pixels().saturating_mul(1000);
        num::saturate(num::div(scaled, self.clock_khz().into()))
    }

    /// Refuses a width that two channels cannot share.
    pub(crate) fn check_halves(&self, sink: &mut dyn Sink) -> Result {
        match self.h.active {
            width if width % 2 == 0 => Ok(()),
            width => refuse!(
                sink,
                Place::setting("hactive"),
                "{width} pixels cannot be shared between two channels",
                "use an even width"
            ),
        }
    }
}

fn entry(node: &dyn Properties, name: &str, sink: &mut dyn Sink) -> Result<u32> {
    let place = Place::property(node, name);
    let typical = match node.bytes(name).map(<[u8]>::len) {
        None => return refuse!(sink, place, "is missing", "add it from the datasheet"),
        Some(4) => 0,
        Some(12) => 1,
        Some(len) => {
            return refuse!(
                sink,
                place,
                "is {len} bytes long, not 4 or 12",
                "write <N> or <min typ max>"
            )
        }
    };
    Ok(tree::cells(node, name).nth(typical).unwrap_or(0))
}

fn axis(node: &dyn Properties, names: [&str; 4], sink: &mut dyn Sink) -> Result<Axis> {
    let mut values = [0; 4];
    let mut total = 0u32;
    for (value, name) in values.iter_mut().zip(names) {
        *value = entry(node, name, sink)?;
        total = total.saturating_add(*value);
        let place = Place::property(node, name);
        if total == 0 {
            return refuse!(sink, place, "is zero", "give the panel's size in pixels");
        }
        if total > MAX_TOTAL {
            return refuse!(
                sink,
                place,
                "{value} takes the total past {MAX_TOTAL}",
                "check it against the datasheet"
            );
        }
    }
    let [active, front_porch, sync_len, back_porch] = values;
    Ok(Axis {
        active,
        front_porch,
        sync_len,
        back_porch,
    })
}

/// Finds the node of the native timing: the one `native-mode` names, or else the first.
pub fn native_node<N: Node>(panel: &N) -> Option<N> {
    let Some(list) = tree::child(panel, "display-timings") else {
        return tree::child(panel, "panel-timing");
    };
    let named = tree::follow(&list, "native-mode");
    named
        .filter(|node| node.parent().as_ref() == Some(&list))
        .or_else(|| list.children().next())
}

/// Reads the timings of a panel, and returns the native one.
///
/// `each` gets every usable timing, the native one first. Vendor kernels use only that one, so a
/// fault in another costs a warning and that timing, not the panel.
pub fn parse_all<N: Node>(
    panel: &N,
    sink: &mut dyn Sink,
    each: &mut dyn FnMut(Timing),
) -> Result<Timing> {
    let Some(node) = native_node(panel) else {
        return refuse!(
            sink,
            Place::property(panel, "display-timings"),
            "the panel has no timing",
            "add a display-timings node with one child, or a panel-timing node"
        );
    };
    let list = tree::child(panel, "display-timings");
    let with_data_enable = |timing: Timing| Timing {
        de_high: match timing.de_high {
            _ if tree::has(panel, DE_ACTIVE_LOW) => Some(false),
            Some(false) if list.is_some() => None,
            level => level,
        },
        ..timing
    };
    let native = with_data_enable(Timing::parse(&node, sink)?);
    let mut odd_polarity = warn_of_polarity(&node, sink);
    each(native);

    let Some(list) = list.clone() else {
        return Ok(native);
    };
    if list.children().nth(MAX_MODES).is_some() {
        return refuse!(
            sink,
            Place::node(&list),
            "holds more than {MAX_MODES} timings",
            "remove those that are not used"
        );
    }
    if tree::has(&list, "native-mode") && tree::follow(&list, "native-mode").as_ref() != Some(&node)
    {
        let name = node.name();
        caution!(
            sink,
            Place::property(&list, "native-mode"),
            "points at none of the timings, so {name} is used",
            "point it at the timing that is meant"
        );
    }
    for other in list.children().filter(|other| *other != node) {
        let mut lenient = |found: &Finding<'_>| {
            finding::warning(
                sink,
                found.place,
                format_args!("{}, so this timing is left out", found.problem),
                found.remedy,
            );
        };
        if let Ok(timing) = Timing::parse(&other, &mut lenient) {
            odd_polarity = odd_polarity || warn_of_polarity(&other, sink);
            each(with_data_enable(timing));
        }
    }
    Ok(native)
}

/// Warns of the first polarity that is neither 0 nor 1, and tells whether there was one.
fn warn_of_polarity(node: &dyn Properties, sink: &mut dyn Sink) -> bool {
    for name in POLARITIES {
        if let Some(value @ 2..) = tree::first_cell(node, name) {
            caution!(
                sink,
                Place::property(node, name),
                "{value} is no polarity and is taken as 1",
                "write <0> or <1>"
            );
            return true;
        }
    }
    false
}
