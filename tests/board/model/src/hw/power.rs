// SPDX-License-Identifier: GPL-2.0

//! Supplies, PWMs, backlights and power domains.

use super::{on_off, Hw, Pad, Pin};
use crate::Node;

/// A regulator.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Supply(pub usize);

/// A power domain.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Domain(pub usize);

/// A backlight.
#[derive(Clone, Copy, Debug)]
pub struct Backlight(usize);

struct Rail {
    node: Node,
    name: String,
    /// The pin that switches it, under the kernel's own driver, and the level that means on.
    switch: Option<(Pin, bool)>,
    on: bool,
}

struct Lamp {
    node: Node,
    /// The PWM, and whether it is wired inverted.
    pwm: Option<(usize, bool)>,
    /// The pad of the PWM, if its node names one, and the function that it needs.
    pwm_pads: Vec<(Pad, u32)>,
    enable: Option<Pin>,
    supply: Option<Supply>,
    on: bool,
}

#[derive(Default)]
pub(super) struct Power {
    rails: Vec<Rail>,
    lamps: Vec<Lamp>,
    /// Each PWM, and the part of the period that it is high while it runs.
    pwms: Vec<(Node, Option<f64>)>,
    /// The provider, number and state of each domain.
    domains: Vec<(Node, u32, bool)>,
}

fn domain_of(node: &Node) -> Option<(Node, u32)> {
    let (provider, cells) = node
        .specifiers("power-domains", "#power-domain-cells")
        .into_iter()
        .next()?;
    Some((provider, *cells.first()?))
}

impl Hw {
    pub(super) fn find_power(&mut self) {
        for user in self.nodes.clone() {
            let supplies = user
                .properties()
                .into_iter()
                .filter(|p| p.ends_with("-supply"));
            for node in supplies.filter_map(|property| user.follow(&property)) {
                if node.enabled() && !self.power.rails.iter().any(|rail| rail.node == node) {
                    self.add_rail(node);
                }
            }
            if let Some((provider, id)) = domain_of(&user).filter(|_| self.domain(&user).is_none())
            {
                self.power.domains.push((provider, id, false));
            }
        }
        let pwms = self.find(|node| node.has("#pwm-cells"));
        self.power.pwms = pwms.into_iter().map(|node| (node, None)).collect();
        for node in self.find(|node| node.is("pwm-backlight") || node.is("gpio-backlight")) {
            let pwm = node
                .specifiers("pwms", "#pwm-cells")
                .first()
                .and_then(|(chip, cells)| {
                    let index = self.power.pwms.iter().position(|pwm| pwm.0 == *chip)?;
                    Some((index, cells.get(2).is_some_and(|flags| flags & 1 == 1)))
                });
            let chip = pwm.map(|(index, _)| &self.power.pwms[index].0);
            let pwm_pads = chip.map_or(Vec::new(), Pad::of_default_state);
            let enable = self.pin(&node, "enable-gpios").or(self.pin(&node, "gpios"));
            let supply = self.supply(&node, "power-supply");
            self.power.lamps.push(Lamp {
                node,
                pwm,
                pwm_pads,
                enable,
                supply,
                on: false,
            });
        }
    }

    fn add_rail(&mut self, node: Node) {
        let pin = self
            .pin(&node, "gpios")
            .filter(|_| node.is("regulator-fixed"));
        // The supply of the SoCs' overlays goes by the label that a panel's overlay knows it by.
        let by_label = node.labelled("vcc_lcd").as_ref() == Some(&node);
        self.power.rails.push(Rail {
            name: match by_label {
                true => "vcc_lcd".into(),
                false => node.string("regulator-name").unwrap_or(node.label()),
            },
            switch: pin.map(|pin| (pin, node.has("enable-active-high"))),
            on: node.has("regulator-always-on") || node.has("regulator-boot-on"),
            node,
        });
    }

    /// Returns the regulator that a property such as `power-supply` names.
    pub fn supply(&self, node: &Node, property: &str) -> Option<Supply> {
        let target = node.follow(&node.wired(property))?;
        self.power
            .rails
            .iter()
            .position(|r| r.node == target)
            .map(Supply)
    }

    /// Returns whether a regulator is on.
    pub fn supplied(&self, Supply(n): Supply) -> bool {
        self.power.rails[n].on
    }

    /// Switches a regulator.
    pub fn set_supply(&mut self, Supply(n): Supply, on: bool) {
        if std::mem::replace(&mut self.power.rails[n].on, on) != on {
            self.event("supply", &self.power.rails[n].name.clone(), on_off(on));
            self.notify();
        }
    }

    /// Returns the regulators that the board drives itself: all but those that a GPIO switches.
    pub fn provided_supplies(&self) -> Vec<(Supply, Node)> {
        let own = self
            .power
            .rails
            .iter()
            .enumerate()
            .filter(|(_, r)| r.switch.is_none());
        own.map(|(n, rail)| (Supply(n), rail.node.clone()))
            .collect()
    }

    /// Returns the regulators that are on.
    pub fn supplies_on(&self) -> Vec<Node> {
        let on = self.power.rails.iter().filter(|rail| rail.on);
        on.map(|rail| rail.node.clone()).collect()
    }

    /// Returns the part of the period that a PWM is high, if it runs.
    pub fn pwm(&self, index: usize) -> Option<f64> {
        self.power.pwms[index].1
    }

    /// Returns the PWMs.
    pub fn pwms(&self) -> Vec<Node> {
        self.power.pwms.iter().map(|pwm| pwm.0.clone()).collect()
    }

    /// Sets the part of the period that a PWM is high, or stops it.
    pub fn set_pwm(&mut self, index: usize, high: Option<f64>) {
        self.power.pwms[index].1 = high;
        self.notify();
    }

    /// Returns the backlight of a panel.
    pub fn backlight(&self, panel: &Node) -> Option<Backlight> {
        let target = panel.follow(&panel.wired("backlight"))?;
        self.power
            .lamps
            .iter()
            .position(|l| l.node == target)
            .map(Backlight)
    }

    /// Returns a backlight's brightness, from 0 to 1.
    pub fn brightness(&self, Backlight(n): Backlight) -> f64 {
        let lamp = &self.power.lamps[n];
        let elsewhere = |&(pad, function): &(Pad, u32)| self.function(pad) != function;
        if lamp.pwm_pads.iter().any(elsewhere)
            || lamp
                .enable
                .is_some_and(|pin| self.asserted(pin) != Some(true))
            || lamp.supply.is_some_and(|supply| !self.supplied(supply))
        {
            return 0.0;
        }
        match lamp
            .pwm
            .map(|(pwm, inverted)| (self.power.pwms[pwm].1, inverted))
        {
            None => 1.0,
            Some((None, _)) => 0.0,
            Some((Some(high), false)) => high,
            Some((Some(high), true)) => 1.0 - high,
        }
    }

    /// Brings what follows from pins and PWMs up to date.
    pub(crate) fn follow_pins(&mut self) {
        for n in 0..self.power.rails.len() {
            let Some((pin, active)) = self.power.rails[n].switch else {
                continue;
            };
            if let Some(level) = self.level(pin) {
                self.set_supply(Supply(n), level == active);
            } else if self.is_gpio(pin).is_err() {
                self.set_supply(Supply(n), false);
            }
        }
        for n in 0..self.power.lamps.len() {
            let on = self.brightness(Backlight(n)) > 0.0;
            if std::mem::replace(&mut self.power.lamps[n].on, on) != on {
                self.event("backlight", &self.power.lamps[n].node.label(), on_off(on));
            }
        }
    }

    /// Returns the power domain of `node`.
    pub fn domain(&self, node: &Node) -> Option<Domain> {
        let (provider, id) = domain_of(node)?;
        let mut all = self.power.domains.iter();
        all.position(|own| own.0 == provider && own.1 == id)
            .map(Domain)
    }

    /// Returns whether a domain is on. What is in none always is.
    pub fn powered(&self, domain: Option<Domain>) -> bool {
        domain.is_none_or(|Domain(n)| self.power.domains[n].2)
    }

    /// Switches a power domain.
    pub fn set_domain(&mut self, Domain(n): Domain, on: bool) {
        self.power.domains[n].2 = on;
        self.event(
            "domain",
            &format!("pd{}", self.power.domains[n].1),
            on_off(on),
        );
        self.notify();
    }

    /// Returns the provider and number of each power domain.
    pub fn domains(&self) -> Vec<(Node, u32)> {
        self.power
            .domains
            .iter()
            .map(|d| (d.0.clone(), d.1))
            .collect()
    }

    /// Returns the names of the supplies, backlights and domains that are on, apart from the
    /// supplies that were on at boot.
    pub(crate) fn power_on(&self) -> [Vec<String>; 3] {
        let from_boot = |n: &Node| n.has("regulator-always-on") || n.has("regulator-boot-on");
        let rails = self
            .power
            .rails
            .iter()
            .filter(|r| r.on && !from_boot(&r.node));
        let lamps = self.power.lamps.iter().filter(|lamp| lamp.on);
        let domains = self.power.domains.iter().filter(|domain| domain.2);
        [
            rails.map(|rail| rail.name.clone()).collect(),
            lamps.map(|lamp| lamp.node.label()).collect(),
            domains.map(|domain| format!("pd{}", domain.1)).collect(),
        ]
    }
}
