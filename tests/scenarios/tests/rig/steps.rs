// SPDX-License-Identifier: GPL-2.0

//! What a vendor kernel does to a panel, worked out without `lcd`, against what the board saw.

use super::{Link, Rig};
use scenarios::{Output, Run};

/// The supplies in the order in which they go on.
const SUPPLIES: [&str; 6] = ["vdd", "vccio", "vsp", "vsn", "backlight", "power"];

/// The type of an MCU read, whose bytes are the panel's to choose.
const READ: u8 = 2;

/// One thing that a panel has to see.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Step {
    /// An entry of the timeline: its name and value.
    Event(String, String),
    /// A packet or word: its type and bytes.
    Command(u8, String),
    /// So many milliseconds of nothing.
    Wait(u64),
}

fn hex(bytes: &[u8]) -> String {
    bytes
        .iter()
        .fold(String::new(), |text, byte| text + &format!("{byte:02x}"))
}

/// Returns the DSI packet of a record: the type picks the family, and the length the member.
fn packet(kind: u8, payload: &[u8]) -> Step {
    match (kind, payload.len()) {
        (0x05 | 0x15 | 0x39, n) => Step::Command([0x05, 0x15, 0x39][n.min(3) - 1], hex(payload)),
        (0x03 | 0x13 | 0x23 | 0x29, n) => {
            Step::Command([0x03, 0x13, 0x23, 0x29][n.min(3)], hex(payload))
        }
        (0x22 | 0x32, _) => Step::Command(kind, String::new()),
        (0x07, _) => Step::Command(kind, hex(&[u8::from(payload[0] != 0), 0])),
        (0x0a, _) => Step::Command(kind, format!("{:0<256}", hex(payload))),
        _ => panic!("a vendor kernel has no packet of type {kind:#x}"),
    }
}

impl Rig {
    fn wait(&self, name: &str) -> Step {
        let value = self.panel.0.get(&format!("{name}-delay-ms"));
        Step::Wait(value.map_or(0, |ms| ms.trim_matches(['<', '>']).parse().unwrap()))
    }

    fn drive(&self, name: &str, active: bool) -> Option<Step> {
        let (line, low) = self.line(name)?;
        Some(Step::Event(line, u8::from(active != low).to_string()))
    }

    fn switch(&self, name: &str, powered: bool) -> Option<Step> {
        let inverted = name == "power" && self.panel.has("power-invert");
        let state = if powered != inverted { "on" } else { "off" };
        let present = self.panel.has(&format!("{name}-supply"));
        present.then(|| Step::Event(format!("lcd-{name}"), state.into()))
    }

    fn light(&self, on: bool) -> Option<Step> {
        if self.panel.has("backlight") {
            let state = if on { "on" } else { "off" };
            return Some(Step::Event("backlight".into(), state.into()));
        }
        let brightness = if on { 0xff } else { 0 };
        (self.link == Link::Dsi).then(|| packet(0x39, &[0x51, brightness, 0]))
    }

    fn sequence(&self, name: &str) -> Vec<Step> {
        let has_bus = matches!(self.link, Link::Dsi | Link::Spi | Link::Mcu)
            || self.panel.has("rockchip,cmd-type");
        let text = self.panel.0.get(name).filter(|_| has_bus);
        let words = text.map_or("", |text| text.trim_matches(['[', ']']));
        let bytes: Vec<u8> = words
            .split_whitespace()
            .map(|word| u8::from_str_radix(word, 16).unwrap())
            .collect();
        let (mut steps, mut rest) = (Vec::new(), &bytes[..]);
        while let [kind, delay, length, tail @ ..] = rest {
            let payload;
            (payload, rest) = tail.split_at((*length).into());
            match self.link {
                Link::Dsi => steps.push(packet(*kind, payload)),
                _ => steps.extend(payload.iter().map(|&b| Step::Command(*kind, hex(&[b])))),
            }
            steps.push(Step::Wait((*delay).into()));
        }
        steps
    }

    /// Returns what happens when the driver binds.
    pub(crate) fn bind_steps(&self) -> Vec<Step> {
        let inverted = self.panel.has("power-invert");
        Vec::from_iter(self.switch("power", false).filter(|_| inverted))
    }

    /// Returns what happens from off to lit. After a power-down, reset is already active.
    pub(crate) fn up_steps(&self, first: bool) -> Vec<Step> {
        let mut steps = Vec::from_iter(SUPPLIES.iter().filter_map(|name| self.switch(name, true)));
        steps.extend(self.drive("enable", true));
        steps.push(self.wait("prepare"));
        steps.extend(self.drive("stbyb", true));
        steps.push(self.wait("stbyb"));
        steps.extend(self.drive("reset", true).filter(|_| first));
        steps.push(self.wait("reset"));
        steps.extend(self.drive("reset", false));
        steps.push(self.wait("init"));
        steps.extend(self.sequence("panel-init-sequence"));
        steps.push(self.wait("enable"));
        steps.extend(self.light(true));
        steps
    }

    /// Returns what happens from lit to off.
    pub(crate) fn down_steps(&self) -> Vec<Step> {
        let mut steps = Vec::from_iter(self.light(false));
        steps.push(self.wait("disable"));
        steps.extend(self.sequence("panel-exit-sequence"));
        steps.extend(self.drive("reset", true));
        steps.extend(self.drive("stbyb", false));
        steps.extend(self.drive("enable", false));
        let supplies = SUPPLIES.iter().rev();
        steps.extend(supplies.filter_map(|name| self.switch(name, false)));
        steps.push(self.wait("unprepare"));
        steps
    }

    /// Returns what happens in a run that lights the panel once.
    pub(crate) fn steps(&self) -> Vec<Step> {
        [self.bind_steps(), self.up_steps(true), self.down_steps()].concat()
    }
}

/// Fails unless the panel saw exactly `steps`, with at least their waits.
///
/// Returns how many microseconds later than it had to each step came.
#[track_caller]
pub(crate) fn assert_steps(run: &Run, output: &Output, steps: &[Step]) -> Vec<u64> {
    let watched = |name: &str| {
        let named = |step: &Step| matches!(step, Step::Event(own, _) if own == name);
        steps.iter().any(named)
    };
    let timeline = run.report.timeline.iter();
    let mut events = timeline.filter_map(|event| {
        let name = match &*event.kind {
            "backlight" => "backlight",
            "gpio" | "supply" => &event.name,
            _ => return None,
        };
        watched(name).then(|| (event.t_us, Step::Event(name.into(), event.value.clone())))
    });
    let commands = output.commands.iter();
    let mut commands = commands.map(|c| (c.t_us, Step::Command(c.kind, c.bytes.clone())));

    let (mut earliest, mut lateness) = (None, Vec::new());
    for (n, wanted) in steps.iter().enumerate() {
        let next = match wanted {
            Step::Event(..) => events.next(),
            Step::Command(..) => commands.next(),
            Step::Wait(ms) => {
                earliest = earliest.map(|t| t + ms * 1000);
                continue;
            }
        };
        let Some((t_us, seen)) = next else {
            panic!("step {n}, {wanted:?}, never came\n{}", run.summary());
        };
        match (&seen, wanted) {
            (Step::Command(READ, _), Step::Command(READ, _)) => (),
            _ => assert_eq!(&seen, wanted, "step {n}, at {t_us} us"),
        }
        let due = earliest.replace(t_us).unwrap_or(t_us);
        assert!(t_us >= due, "step {n}, {wanted:?}: {t_us} us < {due} us");
        lateness.push(t_us - due);
    }
    assert_eq!(events.next(), None, "an event too many");
    assert_eq!(commands.next(), None, "a command too many");
    lateness
}
