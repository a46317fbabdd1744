// SPDX-License-Identifier: GPL-2.0

//! A video-mode panel on one host, or on two that each send half of every line.

use super::host::{Host, Link};
use super::wire::Video;
use crate::glass::Glass;
use crate::signal::bus_words;
use crate::{Command, Dark, Device, Hw, Output, Shared, Shown, Signal};
use serde_json::{json, Map, Value};
use std::rc::Rc;

/// What a dclk may exceed a link by: a driver plans in whole kHz.
const ROUNDING: f64 = 1.001;

/// What the line time in a host may exceed the real line by. A host starts each line on the VOP's
/// sync, and mainline counts that time in a lane rate that is a few percent above the PHY's.
const LINE_SLACK: f64 = 1.1;

pub(super) struct Panel {
    glass: Glass,
    /// The host of the left half comes first.
    hosts: Vec<Shared<Host>>,
}

/// What one host sends.
struct Stream {
    signal: Rc<Signal>,
    link: Link,
    video: Video,
    /// The bits a second on each lane that the pixels need.
    payload_hz: f64,
}

impl Stream {
    fn too_fast(&self) -> Option<String> {
        let (needed, rate) = (self.payload_hz / 1e6, self.link.lane_hz / 1e6);
        (needed > rate * ROUNDING)
            .then(|| format!("the pixels need {needed:.1} Mbit/s a lane, and it has {rate:.1}"))
    }
}

impl Panel {
    pub(super) fn new(glass: Glass, hosts: Vec<Shared<Host>>) -> Self {
        Self { glass, hosts }
    }

    fn parts(&self) -> u32 {
        self.hosts.len() as u32
    }

    fn stream(&self, hw: &Hw, host: &Host) -> Result<Stream, Dark> {
        let (link, video) = (host.link(hw)?, host.video(hw)?);
        let signal = host.route.signal(hw)?;
        let lanes = link.lanes.count * self.parts();
        Ok(Stream {
            payload_hz: signal.pixel_hz() * f64::from(video.coding.bits()) / f64::from(lanes),
            signal,
            link,
            video,
        })
    }

    /// Checks that `host` is set for the frames that it gets.
    fn check_host(&self, host: &Host, stream: &Stream) -> Result<(), Dark> {
        let (setup, video) = (&stream.signal.setup, &stream.video);
        if setup.dual_channel.is_some() != (self.parts() == 2) {
            return Err("the VOP does not split lines between as many hosts as it has".into());
        }
        if stream
            .signal
            .port(host.port)
            .is_some_and(|port| port.de_low)
        {
            return Err("the VOP's data enable is active low".into());
        }
        if video.width * self.parts() != setup.timing.h.active || video.lines != setup.timing.v {
            return Err("its host is set for another raster than the VOP sends".into());
        }
        let line = f64::from(setup.timing.h.total()) / stream.signal.pixel_hz();
        let pixels = video.width * video.coding.bits() / stream.link.lanes.count;
        match (pixels.into()..=line * stream.link.lane_hz * LINE_SLACK).contains(&video.line_bits) {
            true => stream.too_fast().map_or(Ok(()), Err),
            false => Err("its host is set for another line time than the VOP has".into()),
        }
    }

    /// Checks that the panel is made for the link, as far as its node says.
    fn check_panel(&self, hw: &Hw, host: &Host, stream: &Stream) -> Result<(), Dark> {
        let chip = host.chip.as_ref().ok_or("it is not connected")?;
        chip.showing(hw)?;
        let node = &self.glass.node;
        let own = |name| node.u32(&node.wired(name));
        let lanes = stream.link.lanes.count * self.parts();
        if own("dsi,lanes").is_some_and(|own| own != lanes) {
            return Err(format!("it does not work on {lanes} lanes"));
        }
        if own("dsi,format").is_some_and(|own| !host.suits(stream.video.coding, own)) {
            return Err(format!("it does not take {:?}", stream.video.coding));
        }
        if stream.video.channel != chip.channel {
            return Err("the pixels are for another virtual channel".into());
        }
        self.glass.lock(&stream.signal.setup.timing).map(drop)
    }

    fn checked_stream(&self, hw: &Hw, host: &Shared<Host>) -> Result<Stream, Dark> {
        let host = host.borrow();
        let stream = self.stream(hw, &host)?;
        self.check_host(&host, &stream)?;
        self.check_panel(hw, &host, &stream)?;
        Ok(stream)
    }
}

fn mbps(hz: f64) -> Value {
    ((hz / 1e4).round() / 100.0).into()
}

impl Output for Panel {
    fn interface(&self) -> &'static str {
        "dsi"
    }

    fn show(&self, hw: &Hw) -> Result<Shown, Dark> {
        self.glass.visible(hw)?;
        let first = self.checked_stream(hw, &self.hosts[0])?;
        for host in &self.hosts[1..] {
            let other = self.checked_stream(hw, host)?;
            if !Rc::ptr_eq(&other.signal, &first.signal) || other.link.lane_hz != first.link.lane_hz
            {
                return Err("its two hosts are not in step".into());
            }
        }

        let Stream { signal, video, .. } = &first;
        let (out_mode, coding) = (signal.setup.out_mode, video.coding);
        let mut shown = Shown::streamed(signal, move |p| coding.decode(bus_words(out_mode, p)[0]));
        if signal.setup.dual_channel == Some(true) {
            let (draw, half) = (shown.draw, video.width as usize);
            shown.draw = Rc::new(move |hw| {
                let mut image = draw(hw);
                let rows = image.pixels.chunks_exact_mut(2 * half);
                rows.for_each(|row| row.rotate_left(half));
                image
            });
        }
        let lanes = first.link.lanes;
        // Mainline's driver has them differ for a mode without sync flags, and lights real panels.
        let port = signal.port(self.hosts[0].borrow().port);
        let sent = port.map(|port| [port.hsync_high, port.vsync_high]);
        let syncs_agree = video.syncs_high.map(|taken| Some(taken) == sent);
        let line_us = video.line_bits / first.link.lane_hz * 1e6;
        shown.facts = vec![
            ("lane_mbps", mbps(first.link.lane_hz)),
            ("payload_mbps", mbps(first.payload_hz)),
            ("lanes", (lanes.count * self.parts()).into()),
            ("format", (coding as u32).into()),
            ("video_mode", video.scheme.into()),
            ("syncs_agree", syncs_agree.into()),
            ("line_us", line_us.into()),
            ("low_power_porches", json!(video.low_power_porches)),
            ("eot", lanes.eot.into()),
            ("continuous_clock", lanes.continuous_clock.into()),
            ("channel", video.channel.into()),
            ("brightness", self.glass.brightness(hw).into()),
        ];
        Ok(self.glass.crop(shown))
    }

    fn commands(&self) -> Vec<Command> {
        let host = self.hosts[0].borrow();
        host.chip.iter().flat_map(|c| c.commands.clone()).collect()
    }

    fn describe(&self, hw: &Hw, entry: &mut Map<String, Value>) {
        entry.insert("powered".into(), self.glass.power(hw).is_ok().into());
        if let Some(chip) = &self.hosts[0].borrow().chip {
            let [high_speed, low_power] = chip.speeds;
            let speeds = json!({"high_speed": high_speed, "low_power": low_power});
            entry.insert("command_speeds".into(), speeds);
            entry.insert("commands_in_video_mode".into(), chip.in_video.into());
            entry.insert("power_mode".into(), chip.power_mode(hw).into());
            entry.insert("dcs_brightness".into(), chip.brightness().into());
        }
    }
}

impl Device for Panel {
    fn frame(&mut self, hw: &mut Hw, signal: &Rc<Signal>) {
        if self.glass.visible(hw).is_err() || signal.setup.scene.layers.is_empty() {
            return;
        }
        for host in &self.hosts {
            let host = host.borrow();
            if host.link(hw).is_ok() && host.video(hw).is_ok() {
                host.route.check(hw, signal);
            }
            if let Some(why) = self.stream(hw, &host).ok().and_then(|s| s.too_fast()) {
                hw.violation("link-too-slow", format!("{}: {why}", host.port));
            }
        }
    }
}
