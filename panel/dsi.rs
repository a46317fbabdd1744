// SPDX-License-Identifier: GPL-2.0

//! `simple-panel-dsi`: a panel that is a peripheral of a MIPI-DSI host.

use crate::simple::{
    Bus,
    Description, //
};
use core::num::NonZeroU8;
use kernel::{
    device::{
        Bound,
        Device, //
    },
    fmt,
    new_mutex,
    of,
    prelude::*,
    sync::{
        aref::ARef,
        Arc,
        Mutex, //
    }, //
};
use kms::{
    backlight,
    debugfs,
    dsi,
    panel::Panel, //
};
use lcd::{
    dsi::Format,
    sequence::{
        Packet,
        Record,
        PPS_LEN, //
    }, //
};
use support::Node;

const DCS_GET_POWER_MODE: u8 = 0x0a;
const DCS_SET_DISPLAY_BRIGHTNESS: u8 = 0x51;

/// The range of the DCS backlight, as in vendor kernels.
const MAX_BRIGHTNESS: u16 = 255;

kernel::of_device_table!(OF_TABLE, (), [(of::DeviceId::new(c"simple-panel-dsi"), ())]);

/// The DSI driver.
pub(crate) struct Driver;

/// What a bound panel has. The panel goes last, so that nothing talks to it once it is off.
pub(crate) struct Data {
    _files: debugfs::Dir,
    _backlight: Option<backlight::Registration>,
    _panel: Panel,
}

impl dsi::Driver for Driver {
    type Data = Data;
    const OF_ID_TABLE: of::IdTable<()> = &OF_TABLE;

    fn probe(dev: &Device<Bound>, dsi: dsi::Device) -> Result<(Data, dsi::Config)> {
        let node = Node::of(dev)?;
        support::log::probe(dev, |sink| {
            let description = Description::parse(&node, sink)?;
            let Some(settings) = description.panel.dsi else {
                return description.misplaced(sink);
            };
            Ok((Data::new(dev, dsi, &description)?, config(&settings)?))
        })
    }
}

fn config(settings: &lcd::dsi::Device) -> Result<dsi::Config> {
    Ok(dsi::Config {
        lanes: NonZeroU8::new(settings.lanes.try_into()?).ok_or(EINVAL)?,
        format: match settings.format {
            Format::Rgb888 => dsi::Format::Rgb888,
            Format::Rgb666 => dsi::Format::Rgb666,
            Format::Rgb666Packed => dsi::Format::Rgb666Packed,
            Format::Rgb565 => dsi::Format::Rgb565,
        },
        flags: settings.flags,
    })
}

impl Data {
    fn new(dev: &Device<Bound>, dsi: dsi::Device, description: &Description<'_>) -> Result<Self> {
        let dcs_backlight = !description.node.has("backlight");
        let state = State {
            open: false,
            lit: false,
            brightness: MAX_BRIGHTNESS,
        };
        let link = pin_init!(Link {
            dev: dev.into(),
            dsi,
            dcs_backlight,
            state <- new_mutex!(state),
        });
        let link = Arc::pin_init(link, GFP_KERNEL)?;
        let panel = description.register(dev, KBox::new(link.clone(), GFP_KERNEL)?)?;

        let register = || backlight::Registration::new(dev, MAX_BRIGHTNESS, link.clone());
        let backlight = dcs_backlight.then(register).transpose()?;

        let mut files = debugfs::Dir::new(fmt!("panel-{}", dev.name()))?;
        files.add(c"power_mode", PowerMode(link))?;
        Ok(Self {
            _files: files,
            _backlight: backlight,
            _panel: panel,
        })
    }
}

/// What decides whether the panel may be spoken to.
struct State {
    /// The panel has power, which means that its host is up as well.
    open: bool,
    /// The panel shows its picture.
    lit: bool,
    /// What the user has set the DCS backlight to.
    brightness: u16,
}

/// The link to the panel, which DRM, the backlight class and debugfs share.
#[pin_data]
struct Link {
    dev: ARef<Device>,
    dsi: dsi::Device,
    dcs_backlight: bool,
    #[pin]
    state: Mutex<State>,
}

impl Link {
    fn write(&self, packet: Packet<'_>) -> Result {
        let Some(kind) = packet.data_type() else {
            return Ok(());
        };
        self.dsi.write(kind, payload(packet, &mut [0; PPS_LEN]))
    }

    fn write_brightness(&self, brightness: u16) -> Result {
        let [low, high] = brightness.to_le_bytes();
        self.write(Packet::Dcs(&[DCS_SET_DISPLAY_BRIGHTNESS, low, high]))
    }
}

/// Returns the bytes of a packet, made in `zeros` where the record does not hold them all.
fn payload<'a>(packet: Packet<'a>, zeros: &'a mut [u8; PPS_LEN]) -> &'a [u8] {
    match packet {
        Packet::Dcs(bytes) | Packet::Generic(bytes) => bytes,
        Packet::TurnOn | Packet::Shutdown | Packet::Nothing => &zeros[..2],
        Packet::Compression(on) => {
            zeros[0] = on.into();
            &zeros[..2]
        }
        Packet::Pps(bytes) => {
            for (to, from) in zeros.iter_mut().zip(bytes) {
                *to = *from;
            }
            zeros
        }
    }
}

impl Bus for Arc<Link> {
    fn open(&mut self) -> Result {
        self.state.lock().open = true;
        Ok(())
    }

    fn send(&mut self, record: &Record<'_>) -> Result {
        self.write(record.packet())
    }

    /// Vendor kernels go on, so a panel that works there may have a record that always fails.
    fn tolerates_failures(&self) -> bool {
        true
    }

    fn light(&mut self, on: bool) {
        if !self.dcs_backlight {
            return;
        }
        let mut state = self.state.lock();
        state.lit = on;
        if let Err(error) = self.write_brightness(if on { state.brightness } else { 0 }) {
            dev_err!(self.dev, "cannot set the DCS backlight: {error:?}\n");
        }
    }

    fn close(&mut self) {
        let mut state = self.state.lock();
        (state.open, state.lit) = (false, false);
    }
}

impl backlight::Ops for Link {
    fn set_brightness(&self, brightness: u16) -> Result {
        let mut state = self.state.lock();
        state.brightness = brightness;
        match state.lit {
            true => self.write_brightness(brightness),
            false => Ok(()),
        }
    }
}

/// The file that asks the panel for its power mode.
struct PowerMode(Arc<Link>);

impl debugfs::File for PowerMode {
    fn show(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let state = self.0.state.lock();
        match state.open.then(|| self.0.dsi.dcs_read(DCS_GET_POWER_MODE)) {
            None => writeln!(f, "off"),
            Some(Ok(mode)) => writeln!(f, "{mode:#04x}"),
            Some(Err(error)) => writeln!(f, "no answer: {error:?}"),
        }
    }
}

#[cfg(CONFIG_DRM_ROCKCHIP_RS_KUNIT_TEST)]
#[kunit_tests(rockchip_panel_dsi)]
mod tests {
    use super::*;

    #[test]
    fn a_write_keeps_its_bytes() {
        let bytes = [0xb9, 0xff, 0x83];
        assert_eq!(payload(Packet::Dcs(&bytes), &mut [0; PPS_LEN]), bytes);
        assert!(payload(Packet::Generic(&[]), &mut [0; PPS_LEN]).is_empty());
    }

    #[test]
    fn a_short_command_has_two_bytes() {
        assert_eq!(payload(Packet::TurnOn, &mut [0; PPS_LEN]), [0, 0]);
        let on = Packet::Compression(true);
        assert_eq!(payload(on, &mut [0; PPS_LEN]), [1, 0]);
    }

    #[test]
    fn a_parameter_set_is_padded() {
        let mut wanted = [0; PPS_LEN];
        wanted[..2].copy_from_slice(&[0x11, 0x89]);
        let short = Packet::Pps(&[0x11, 0x89]);
        assert_eq!(payload(short, &mut [0; PPS_LEN]), wanted);
    }
}
