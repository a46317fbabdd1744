// SPDX-License-Identifier: GPL-2.0

//! Unit tests of what atomic check works out. They touch no register.

use crate::{
    gamma,
    image::{
        self,
        Image, //
    },
    layout::{
        full,
        lite,
        rk3036,
        vop2,
        Layout,
        Share, //
    },
    link::{
        Link,
        Output,
        Signal, //
    },
    window::compose, //
};
use kernel::prelude::*;
use kms::{
    drm::{
        Blend,
        Buffer,
        Format,
        Layer,
        Rect,
        YuvRange, //
    },
    mode::{
        Axis,
        BusConfig,
        BusFlags,
        Mode, //
    },
};
use lcd::{
    format::Swap,
    lvds::Channels,
    mcu,
    BusFormat,
    Soc, //
};

const LAYOUTS: [&dyn Layout; 16] = [
    &lite::PX30_BIG,
    &lite::PX30_LITTLE,
    &lite::RK1808,
    &lite::RK3308,
    &lite::RK3506,
    &lite::RV1106,
    &lite::RV1126,
    &rk3036::RK3126,
    &full::RK3288,
    &full::RK3368,
    &full::RK3399_BIG,
    &full::RK3399_LITTLE,
    &vop2::RK3562,
    &vop2::RK3566,
    &vop2::RK3568,
    &vop2::RK3576,
];

/// The 1024x600 panel of Rockchip's RGB guide.
const MODE: Mode = Mode {
    clock_khz: 50_000,
    h: axis(1024, 1184, 1204, 1344),
    v: axis(600, 620, 622, 642),
    irregular_scan: false,
};

const SCREEN: Rect = Rect {
    x: 0,
    y: 0,
    width: 1024,
    height: 600,
};

/// The primary plane, over the whole screen.
const PRIMARY: Layer = Layer {
    plane: 0,
    format: Format::Xrgb8888,
    buffers: [Buffer {
        address: 0x1000_0000,
        pitch: 4096,
    }; 2],
    source: SCREEN,
    target: SCREEN,
    alpha: u8::MAX,
    blend: Blend::Opaque,
    yuv: YuvRange::Bt601Limited,
    reflect_x: false,
    reflect_y: false,
    color_key: None,
};

const MCU: Output = Output::Mcu(mcu::Config {
    strobes: mcu::Strobes::DEFAULT,
    bypass: None,
    hold_mode: false,
    max_dclk_khz: 150_000,
    can_read: false,
    packs_commands: true,
    rs_gpio: false,
});

const fn axis(display: u16, sync_start: u16, sync_end: u16, total: u16) -> Axis {
    Axis {
        display,
        sync_start,
        sync_end,
        total,
        sync_high: false,
    }
}

fn link(output: Output) -> Result<Link> {
    let limits = Soc::by_name("px30").and_then(|soc| soc.ports().next());
    Ok(Link {
        output,
        endpoint: 0,
        limits: limits.ok_or(ENOENT)?,
        ceiling: Default::default(),
        swap: Swap::default(),
        pad_invert: None,
    })
}

fn signal(output: Output, format: BusFormat, flags: BusFlags) -> Result<Signal> {
    let format = format.code();
    link(output)?.signal(&lite::PX30_BIG, &MODE, BusConfig { format, flags })
}

/// Composes `layers` on the first port of `layout`, which has all the windows.
fn show(layout: &'static dyn Layout, layers: &[Layer]) -> Result<Image> {
    let share = Share::deal(layout, 0, 1).ok_or(ENOENT)?;
    let signal = signal(Output::Rgb, BusFormat::Rgb888, BusFlags::default())?;
    compose(&share, &signal, layers)
}

/// Returns whether every layout refuses the primary plane after `change`.
fn all_refuse(change: fn(&mut Layer)) -> bool {
    let mut layer = PRIMARY;
    change(&mut layer);
    LAYOUTS
        .iter()
        .all(|layout| show(*layout, &[layer]).is_err())
}

fn register(image: &Image, offset: u16) -> Option<u32> {
    let mut all = image.registers().iter();
    all.find(|bits| bits.offset == offset)
        .map(|bits| bits.value)
}

#[kunit_tests(rockchip_vop_image)]
mod images {
    use super::*;

    #[test]
    fn fields_of_one_register_share_an_entry() -> Result {
        let mut image = Image::default();
        let [low, high] = image::halves(0x100, 12);
        image.set_all(&[(low, 7), (image::word(4), !0), (high, 0xfff), (low, 20)])?;
        assert_eq!(image.registers().len(), 2);
        assert_eq!(image.registers()[0].onto(!0), 0xffff_f014);
        assert_eq!(register(&image, 4), Some(!0));
        Ok(())
    }

    #[test]
    fn a_value_is_never_masked() {
        let mut image = Image::default();
        assert_eq!(image.set(image::field(0, 11, 0), 0x1000), Err(ERANGE));
        assert_eq!(image.set(image::ABSENT, 1), Err(ERANGE));
        assert_eq!(image.set(image::ABSENT, 0), Ok(()));
        assert_eq!(image.set_if_present(image::ABSENT, 1), Ok(()));
        assert!(image.registers().is_empty());
    }

    #[test]
    fn gamma_entries_are_rounded_and_ordered() {
        let colour = [0xffff, 0x8000, 0x0080];
        assert_eq!(gamma::pack(colour, 256, false), 0x00ff_8000);
        assert_eq!(gamma::pack(colour, 256, true), 0x0000_80ff);
        assert_eq!(gamma::pack(colour, 1024, false), 0x3ff8_0002);
    }
}

#[kunit_tests(rockchip_vop_signal)]
mod signals {
    use super::*;

    #[test]
    fn each_format_has_its_mode_swap_and_dither() -> Result {
        for (format, wanted) in [
            (BusFormat::Rgb888, (0, false, None)),
            (BusFormat::Rgb666Padded, (0, false, Some(18))),
            (BusFormat::Rgb565Padded, (0, false, Some(16))),
            (BusFormat::Rgb666, (1, false, Some(18))),
            (BusFormat::Rgb565, (2, false, Some(16))),
            (BusFormat::Rgb3x8, (8, true, None)),
            (BusFormat::Bgr3x8, (8, false, None)),
            (BusFormat::Rgb3x6, (9, true, Some(18))),
            (BusFormat::Rgb2x8, (10, true, Some(16))),
            (BusFormat::Bgr4x8, (12, false, None)),
        ] {
            let got = signal(Output::Rgb, format, BusFlags::default())?;
            assert_eq!((got.out_mode, got.swap.red_blue, got.dither_depth), wanted);
        }
        Ok(())
    }

    #[test]
    fn mcu_never_dithers_and_multiplies_the_clock() -> Result {
        let got = signal(MCU, BusFormat::Rgb565, BusFlags::default())?;
        assert_eq!((got.out_mode, got.dither_depth), (2, None));
        assert_eq!(link(MCU)?.periods(BusFormat::Rgb3x8), 30);
        assert_eq!(link(Output::Rgb)?.periods(BusFormat::Rgb3x8), 3);
        Ok(())
    }

    #[test]
    fn only_the_pins_can_have_data_enable_low() -> Result {
        let pins = signal(Output::Rgb, BusFormat::Rgb888, BusFlags::DE_LOW)?;
        assert_eq!(pins.polarity, 0b100);
        let lvds = Output::Lvds(Channels::Single);
        let lvds = signal(lvds, BusFormat::Jeida18, BusFlags::DE_LOW)?;
        assert_eq!(
            (lvds.polarity, lvds.out_mode, lvds.dither_depth),
            (0, 0, Some(18))
        );
        Ok(())
    }

    #[test]
    fn timing_counts_from_the_start_of_sync() -> Result {
        let signal = signal(Output::Rgb, BusFormat::Rgb888, BusFlags::default())?;
        let mut image = Image::default();
        lite::PX30_BIG.ports()[0].set_up(&mut image, &signal)?;
        let got = [0x100, 0x104, 0x108, 0x10c].map(|offset| register(&image, offset));
        let wanted = [(1344, 20), (160, 1184), (642, 2), (22, 622)];
        assert_eq!(got, wanted.map(|(high, low)| Some((high << 16) | low)));
        Ok(())
    }
}

#[kunit_tests(rockchip_vop_windows)]
mod windows {
    use super::*;

    #[test]
    fn every_window_shows_every_format_that_it_lists() -> Result {
        for layout in LAYOUTS {
            let share = Share::deal(layout, 0, 1).ok_or(ENOENT)?;
            for (plane, window) in share.windows().enumerate() {
                for &format in window.formats {
                    let mut layer = Layer {
                        plane,
                        format,
                        ..PRIMARY
                    };
                    // Small enough for a cursor, whose rows have no gaps.
                    (layer.source.width, layer.source.height) = (64, 64);
                    layer.target = layer.source;
                    layer.buffers[0].pitch = 64 * format.bytes_per_pixel();
                    let image = show(layout, &[layer])?;
                    let inside = |bits: &image::Bits| bits.offset < layout.span();
                    assert!(image.registers().iter().all(inside));
                }
            }
        }
        Ok(())
    }

    #[test]
    fn a_crop_moves_the_address_and_a_position_adds_the_porches() -> Result {
        let rect = |x, y| Rect {
            x,
            y,
            width: 100,
            height: 50,
        };
        let layer = Layer {
            source: rect(8, 2),
            target: rect(30, 40),
            ..PRIMARY
        };
        let image = show(&lite::PX30_LITTLE, &[layer])?;
        assert_eq!(register(&image, 0x098), Some(1024));
        assert_eq!(register(&image, 0x0a0), Some(0x1000_2020));
        assert_eq!(register(&image, 0x0a4), Some((49 << 16) | 99));
        assert_eq!(register(&image, 0x0a8), Some((62 << 16) | 190));
        Ok(())
    }

    #[test]
    fn what_would_show_wrongly_is_refused() {
        assert!(LAYOUTS
            .iter()
            .all(|layout| show(*layout, &[PRIMARY]).is_ok()));
        assert!(all_refuse(|layer| layer.buffers[0].pitch = 4098));
        assert!(all_refuse(|layer| layer.source.width = 8192));
        assert!(all_refuse(|layer| layer.target.height = 0));
        assert!(all_refuse(|layer| layer.alpha = 0x80));
        assert!(all_refuse(|layer| layer.blend = Blend::Coverage));
        assert!(all_refuse(|layer| {
            (layer.format, layer.source.x) = (Format::Nv12, 1);
        }));
        assert!(all_refuse(|layer| {
            (layer.format, layer.yuv) = (Format::Nv12, YuvRange::Bt709Full);
        }));
    }

    #[test]
    fn an_address_cannot_wrap() {
        assert!(all_refuse(|layer| {
            (layer.buffers[0].address, layer.source.y) = (0xffff_f000, 1);
        }));
        assert!(all_refuse(|layer| {
            (layer.buffers[0].pitch, layer.source.y) = (0x8000_0000, 2);
        }));
    }

    #[test]
    fn a_window_without_a_scaler_does_not_scale() {
        let mut layer = PRIMARY;
        layer.source.width = 512;
        assert_eq!(show(&lite::PX30_LITTLE, &[layer]).err(), Some(EINVAL));
    }

    #[test]
    fn no_window_is_dealt_to_two_ports() -> Result {
        let layout: &dyn Layout = &vop2::RK3568;
        for in_use in 1..8 {
            let mut names = KVec::new();
            for port in 0..3 {
                let share = Share::deal(layout, port, in_use);
                assert_eq!(share.is_some(), in_use & (1 << port) != 0);
                for window in share.iter().flat_map(Share::windows) {
                    assert!(window.id(port).is_some() && !names.contains(&window.name));
                    names.push(window.name, GFP_KERNEL)?;
                }
            }
        }
        Ok(())
    }
}
