// SPDX-License-Identifier: GPL-2.0

//! Pictures, and the report.

use crate::{Board, Dark, Hw, Image, Output, Shared, Shown};
use serde_json::{json, Map, Value};
use std::ops::Range;

/// A client that exits takes its windows away one by one, at most this many frames apart.
const TEARDOWN_FRAMES: f64 = 4.5;

/// What a panel showed at some time.
#[derive(Clone)]
pub struct Picture {
    time: u64,
    shown: Shown,
    /// The pixels.
    pub image: Image,
}

impl Picture {
    fn take(hw: &mut Hw, shown: Shown) -> Self {
        Self {
            time: hw.now,
            image: (shown.draw)(hw),
            shown,
        }
    }
}

/// An output under watch.
pub(crate) struct Screen {
    name: String,
    pub(crate) interface: &'static str,
    output: Shared<dyn Output>,
    current: Result<Shown, Dark>,
    /// The last picture worth keeping of those that have gone away.
    kept: Option<Picture>,
    /// Until when a further loss belongs to the same teardown.
    teardown: u64,
    /// Once the picture of the report has been chosen: why the panel was dark then, if it was.
    frozen: Option<Option<Dark>>,
    /// The memory of a boot loader's logos, which are not the run's picture.
    logos: Option<Range<u32>>,
}

fn windows(shown: &Shown) -> usize {
    shown
        .signal
        .as_ref()
        .map_or(0, |signal| signal.setup.scene.layers.len())
}

impl Screen {
    pub(crate) fn new(name: String, output: Shared<dyn Output>) -> Self {
        let interface = output.borrow().interface();
        let current = Err(Dark::new());
        Self {
            name,
            interface,
            output,
            current,
            kept: None,
            teardown: 0,
            frozen: None,
            logos: None,
        }
    }

    /// Forgets the pictures so far, and keeps none that comes from `logos`.
    pub(crate) fn overlook(&mut self, logos: Range<u32>) {
        (self.kept, self.logos) = (None, Some(logos));
    }

    fn is_logo(&self, shown: &Shown) -> bool {
        let both = shown.signal.as_ref().zip(self.logos.as_ref());
        both.is_some_and(|(signal, logos)| signal.setup.scene.shows_only(logos))
    }

    /// Looks at the panel, and draws what it showed if that is going away: after this the memory
    /// may be freed.
    pub(crate) fn watch(&mut self, hw: &mut Hw) {
        let now = self.output.borrow().show(hw);
        let before = std::mem::replace(&mut self.current, now);
        if before.is_ok() != self.current.is_ok() {
            hw.event(
                "output",
                &self.name,
                if before.is_ok() { "dark" } else { "lit" },
            );
        }
        let Ok(before) = before else {
            self.teardown = 0;
            return;
        };
        match self
            .current
            .as_ref()
            .map(|now| windows(now).cmp(&windows(&before)))
        {
            Ok(std::cmp::Ordering::Equal) => {}
            Ok(std::cmp::Ordering::Greater) => self.teardown = 0,
            _ => {
                let pause = (TEARDOWN_FRAMES * 1e9 / before.refresh_hz.max(1.0)) as u64;
                if hw.now >= std::mem::replace(&mut self.teardown, hw.now + pause) {
                    self.keep(hw, before);
                }
            }
        }
    }

    /// Makes `shown` the report's picture, unless it is black and there is a better one.
    fn keep(&mut self, hw: &mut Hw, shown: Shown) {
        if self.frozen.is_none() && !self.is_logo(&shown) {
            let picture = Picture::take(hw, shown);
            if self.kept.is_none() || !picture.image.is_black() {
                self.kept = Some(picture);
            }
        }
    }

    fn entry(&self, hw: &Hw, picture: Option<&Picture>, file: &str) -> Value {
        let output = self.output.borrow();
        let command = |c: &crate::Command| {
            let bytes: String = c
                .bytes
                .iter()
                .flat_map(|b| [b >> 4, b & 15])
                .filter_map(|n| char::from_digit(n.into(), 16))
                .collect();
            json!({"t_us": c.time / 1000, "type": c.kind, "bytes": bytes})
        };
        let shown = picture.map(|picture| &picture.shown);
        let mut entry = object(json!({
            "name": self.name,
            "interface": self.interface,
            "lit": picture.is_some(),
            "lit_now": self.current.is_ok(),
            "dark": self.current.as_ref().err(),
            "picture": picture.map(|_| file),
            "t_us": picture.map(|picture| picture.time / 1000),
            "width": picture.map_or(0, |picture| picture.image.width),
            "height": picture.map_or(0, |picture| picture.image.height),
            "dclk_hz": shown.map_or(0, |shown| shown.dclk_hz),
            "refresh_hz": shown.map_or(0.0, |shown| (shown.refresh_hz * 100.0).round() / 100.0),
            "lane_mbps": null,
            "commands": output.commands().iter().map(command).collect::<Value>(),
        }));
        output.describe(hw, &mut entry);
        if let Some(signal) = shown.and_then(|shown| shown.signal.as_ref()) {
            let axis = |a: crate::signal::Axis| json!({"active": a.active, "front": a.front, "sync": a.sync, "back": a.back});
            let setup = &signal.setup;
            entry.extend(object(json!({
                "vop": signal.source.label(),
                "out_mode": setup.out_mode,
                "dither": setup.scene.dither,
                "windows": setup.scene.layers.iter().map(|layer| layer.name).collect::<Value>(),
                "timing": {"h": axis(setup.timing.h), "v": axis(setup.timing.v)},
            })));
        }
        let facts = shown.iter().flat_map(|shown| &shown.facts);
        entry.extend(facts.map(|(key, value)| (key.to_string(), value.clone())));
        entry.into()
    }
}

fn object(value: Value) -> Map<String, Value> {
    match value {
        Value::Object(map) => map,
        _ => Map::new(),
    }
}

/// A report and the pictures that it names.
pub struct Report {
    /// The contents of `report.json`.
    pub json: Value,
    /// The pictures, by file name.
    pub pictures: Vec<(String, Image)>,
}

impl Board {
    /// Returns the outputs' names.
    pub fn output_names(&self) -> Vec<String> {
        self.screens
            .iter()
            .map(|screen| screen.name.clone())
            .collect()
    }

    /// Returns what output `index` shows now.
    pub fn look(&mut self, index: usize) -> Result<Picture, Dark> {
        let shown = self.screens[index].current.clone()?;
        Ok(Picture::take(&mut self.hw, shown))
    }

    /// Returns whether there are outputs, and all are lit by a frame with a window in it, or from
    /// their own memory.
    pub fn all_lit(&self) -> bool {
        let lit = |shown: &Shown| shown.signal.is_none() || windows(shown) > 0;
        !self.screens.is_empty()
            && self.screens.iter().all(|s| {
                s.current
                    .as_ref()
                    .is_ok_and(|shown| lit(shown) && !s.is_logo(shown))
            })
    }

    /// Returns, for each output, `lit` or why it is dark.
    pub fn darkness(&self) -> Value {
        let state = |s: &Screen| s.current.as_ref().err().map_or("lit", |why| why).into();
        Value::Object(
            self.screens
                .iter()
                .map(|s| (s.name.clone(), state(s)))
                .collect(),
        )
    }

    /// Chooses the pictures of the final report: the last that each output has shown.
    pub fn freeze(&mut self) {
        for screen in &mut self.screens {
            if let Ok(shown) = screen.current.clone() {
                screen.keep(&mut self.hw, shown);
            }
            screen.frozen.get_or_insert(screen.current.clone().err());
        }
    }

    /// Reports the present state. Pictures are named `NAME-OUTPUT.png`.
    pub fn snapshot(&mut self, name: &str) -> Report {
        let pictures = (0..self.screens.len()).map(|n| self.look(n).ok()).collect();
        self.report(&format!("{name}-"), pictures)
    }

    /// Reports the whole run. Pictures are named `OUTPUT.png`.
    pub fn final_report(&mut self) -> Report {
        let pictures = self
            .screens
            .iter()
            .map(|screen| screen.kept.clone())
            .collect();
        let mut report = self.report("", pictures);
        // By now the guest has powered everything off, which explains nothing.
        for (n, screen) in self.screens.iter().enumerate() {
            if let Some(dark) = &screen.frozen {
                report.json["outputs"][n]["dark"] = dark.clone().into();
            }
        }
        let events = self.hw.timeline.iter();
        report.json["timeline"] = events
            .map(|e| json!({"t_us": e.time / 1000, "kind": e.kind, "name": e.name, "value": e.value}))
            .collect();
        report
    }

    /// Returns the models' own files.
    pub fn files(&mut self) -> Vec<(String, Vec<u8>)> {
        let devices = self.devices();
        devices
            .iter()
            .flat_map(|d| d.borrow_mut().files(&mut self.hw))
            .collect()
    }

    /// Returns every counter by name.
    pub fn counters(&self) -> Map<String, Value> {
        let mut all = object(json!({
            "reads": self.accesses.0,
            "writes": self.accesses.1,
            "violations": self.hw.violations.iter().map(|v| v.count).sum::<u64>(),
            "interrupts": 0, "frames": 0, "faults": 0,
        }));
        all.extend(
            self.hw
                .counters
                .iter()
                .map(|(name, &n)| (name.clone(), n.into())),
        );
        for block in &self.blocks {
            all.insert(format!("{}.reads", block.label), block.reads.into());
            all.insert(format!("{}.writes", block.label), block.writes.into());
        }
        all
    }

    /// Returns what the kernel has left on, and the levels of the GPIOs that it drives.
    pub fn powered(&self) -> Value {
        let [supplies, backlights, domains] = self.hw.power_on();
        let gpios = self
            .hw
            .outputs_driven()
            .into_iter()
            .map(|(name, high)| (name, u8::from(high).into()));
        json!({
            "clocks": self.hw.clocks_on(),
            "supplies": supplies,
            "backlights": backlights,
            "domains": domains,
            "gpios": gpios.collect::<Map<_, _>>(),
        })
    }

    fn report(&mut self, prefix: &str, taken: Vec<Option<Picture>>) -> Report {
        let (mut outputs, mut pictures) = (Vec::new(), Vec::new());
        for (screen, picture) in self.screens.iter().zip(taken) {
            let file = format!("{prefix}{}.png", screen.name);
            outputs.push(screen.entry(&self.hw, picture.as_ref(), &file));
            pictures.extend(picture.map(|picture| (file, picture.image)));
        }
        let mut blocks = Map::new();
        for block in &self.blocks {
            let mut entry = object(json!({"reads": block.reads, "writes": block.writes}));
            block.device.borrow_mut().report(&mut self.hw, &mut entry);
            blocks.insert(block.label.clone(), entry.into());
        }
        let violations = self.hw.violations.iter();
        let mut json = object(json!({
            "t_us": self.hw.now / 1000,
            "outputs": outputs,
            "violations": violations
                .map(|v| json!({"t_us": v.time / 1000, "kind": v.kind, "what": v.what, "count": v.count}))
                .collect::<Value>(),
            "mmio": {"reads": self.accesses.0, "writes": self.accesses.1},
            "counters": self.counters(),
            "blocks": blocks,
            "grf": self.hw.grf_report(),
            "powered": self.powered(),
        }));
        for device in &self.others {
            device.borrow_mut().report(&mut self.hw, &mut json);
        }
        Report {
            json: json.into(),
            pictures,
        }
    }
}
