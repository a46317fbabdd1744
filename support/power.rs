// SPDX-License-Identifier: GPL-2.0

//! A panel's supplies, control lines and backlight, switched in the order of vendor kernels.
//!
//! Commands belong between [`Power::on`] and [`Power::off`]; the bus decides where exactly.

use crate::Node;
use kernel::{
    device::{
        Bound,
        Device, //
    },
    prelude::*,
    str::CString,
    sync::aref::ARef, //
};
use kms::{
    backlight::Backlight,
    gpio,
    regulator::Supply, //
};
use lcd::{
    panel::{
        Delays,
        EXTRA_SUPPLIES, //
    },
    Panel, //
};

/// The supply that `power-invert` applies to.
const MAIN_SUPPLY: &str = "power";

/// Requests the line `<name>-gpios` of a panel, if it has one, and logs any failure.
pub fn line(dev: &Device<Bound>, node: &Node, name: &CStr) -> Result<Option<gpio::Output>> {
    gpio::Output::get(dev, node, name).map_err(|error| {
        let why = match error {
            EPROBE_DEFER => "waiting for its GPIO controller or, if shared, gpio-shared-proxy",
            EBUSY => "the line is taken; see its owner in /sys/kernel/debug/gpio",
            _ => "cannot get the line; write it as <&gpioN PIN FLAGS>",
        };
        node.probe_error(dev, error, fmt!("{name}-gpios: {why}"))
    })
}

fn supply(dev: &Device, node: &Node, name: &str) -> Result<Option<Supply>> {
    let named = |(property, _): (&str, _)| property.strip_suffix("-supply") == Some(name);
    if !node.properties().any(named) {
        return Ok(None);
    }
    let supply = Supply::get(dev, node, &CString::try_from_fmt(fmt!("{name}"))?);
    supply.map(Some).map_err(|error| {
        let (error, why) = match error {
            EPROBE_DEFER => (error, "waiting for the driver of its regulator"),
            ENODEV => (EINVAL, "points at no node; name a regulator, or remove it"),
            _ => (error, "cannot get the regulator"),
        };
        node.probe_error(dev, error, fmt!("{name}-supply: {why}"))
    })
}

fn backlight(dev: &Device, node: &Node) -> Result<Option<Backlight>> {
    if !node.has("backlight") {
        return Ok(None);
    }
    let Some(target) = node.phandle("backlight", 0) else {
        let why = fmt!("backlight: points at no node; name a backlight, or remove it");
        return Err(node.probe_error(dev, EINVAL, why));
    };
    Backlight::get(&target).map(Some).map_err(|error| {
        let why = match target.is_available() {
            true => "to get its driver",
            false => "whose status is not \"okay\"",
        };
        node.probe_error(dev, error, fmt!("backlight: waiting for {target} {why}"))
    })
}

fn wait(ms: u32) {
    kms::panel::sleep_ms(ms.try_into().unwrap_or(u16::MAX));
}

/// A supply of the panel.
struct Rail {
    name: &'static str,
    supply: Supply,
    /// The panel has power while the regulator is off.
    inverted: bool,
}

/// How far a panel has been brought up.
#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Off,
    On,
    Lit,
}

/// What powers and lights a panel. Dropping it powers the panel down.
pub struct Power {
    dev: ARef<Device>,
    rails: KVec<Rail>,
    enable: Option<gpio::Output>,
    standby: Option<gpio::Output>,
    reset: Option<gpio::Output>,
    backlight: Option<Backlight>,
    delays: Delays,
    state: State,
}

impl Power {
    /// Requests for `dev` what `node` names, and logs any failure. No line moves.
    pub fn new(dev: &Device<Bound>, node: &Node, panel: &Panel<'_>) -> Result<Self> {
        let mut rails = KVec::new();
        for name in Iterator::chain(EXTRA_SUPPLIES.into_iter(), [MAIN_SUPPLY]) {
            if let Some(supply) = supply(dev, node, name)? {
                let inverted = name == MAIN_SUPPLY && panel.power_invert;
                let rail = Rail {
                    name,
                    supply,
                    inverted,
                };
                rails.push(rail, GFP_KERNEL)?;
            }
        }
        let mut power = Self {
            dev: dev.into(),
            rails,
            enable: line(dev, node, c"enable")?,
            standby: line(dev, node, c"stbyb")?,
            reset: line(dev, node, c"reset")?,
            backlight: backlight(dev, node)?,
            delays: panel.delays,
            state: State::Off,
        };
        // A consumer can only switch off what it has switched on.
        for rail in power.rails.iter_mut().filter(|rail| rail.inverted) {
            rail.set(dev, false)?;
        }
        Ok(power)
    }

    /// Returns whether the panel has power and is out of reset.
    pub fn is_on(&self) -> bool {
        self.state != State::Off
    }

    /// Powers the panel and takes it through reset. A failure is logged and leaves it off.
    pub fn on(&mut self) -> Result {
        if self.is_on() {
            return Ok(());
        }
        self.state = State::On;
        self.raise().inspect_err(|_| self.off())
    }

    fn raise(&mut self) -> Result {
        for rail in &mut self.rails {
            rail.set(&self.dev, true)?;
        }
        self.drive("enable", &self.enable, true)?;
        wait(self.delays.prepare);
        self.drive("stbyb", &self.standby, true)?;
        wait(self.delays.stbyb);
        self.drive("reset", &self.reset, true)?;
        wait(self.delays.reset);
        self.drive("reset", &self.reset, false)?;
        wait(self.delays.init);
        Ok(())
    }

    /// Waits the enable delay and turns the backlight on. Fails only if the panel is off.
    pub fn light(&mut self) -> Result {
        match self.state {
            State::Off => return Err(EIO),
            State::Lit => return Ok(()),
            State::On => self.state = State::Lit,
        }
        wait(self.delays.enable);
        // The panel works without, and the user can still light it through sysfs.
        let _ = self.set_backlight(true);
        Ok(())
    }

    /// Turns the backlight off and waits the disable delay.
    pub fn dim(&mut self) {
        if self.state == State::Lit {
            self.state = State::On;
            insist(|| self.set_backlight(false));
            wait(self.delays.disable);
        }
    }

    /// Powers the panel down, to the end whatever fails.
    pub fn off(&mut self) {
        if !self.is_on() {
            return;
        }
        self.dim();
        self.state = State::Off;
        insist(|| self.drive("reset", &self.reset, true));
        insist(|| self.drive("stbyb", &self.standby, false));
        insist(|| self.drive("enable", &self.enable, false));
        for rail in self.rails.iter_mut().rev() {
            insist(|| rail.set(&self.dev, false));
        }
        wait(self.delays.unprepare);
    }

    fn drive(&self, name: &str, line: &Option<gpio::Output>, active: bool) -> Result {
        let result = line.as_ref().map_or(Ok(()), |line| line.set(active));
        logged(&self.dev, name, "-gpios", active, result)
    }

    fn set_backlight(&mut self, on: bool) -> Result {
        let light = self.backlight.as_mut();
        let result = light.map_or(Ok(()), |light| light.set(on));
        logged(&self.dev, "backlight", "", on, result)
    }
}

impl Drop for Power {
    fn drop(&mut self) {
        self.off();
    }
}

impl Rail {
    /// Gives the panel this rail's power, or takes it away.
    fn set(&mut self, dev: &Device, powered: bool) -> Result {
        let on = powered != self.inverted;
        logged(dev, self.name, "-supply", on, self.supply.set(on))
    }
}

/// Gives a step of power-down a second try: a PMIC or an expander is behind a bus that can glitch.
fn insist(mut step: impl FnMut() -> Result) {
    let _ = step().or_else(|_| step());
}

fn logged(dev: &Device, name: &str, suffix: &str, on: bool, result: Result) -> Result {
    let level = if on { "on" } else { "off" };
    result.inspect_err(|error| {
        dev_err!(dev, "{name}{suffix}: cannot switch it {level}: {error:?}\n");
    })
}
