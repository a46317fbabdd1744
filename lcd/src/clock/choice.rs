// SPDX-License-Identifier: GPL-2.0

//! The choice of a rate, and what to say when it is not the one that was asked for.

use super::{
    ceiling::Ceiling,
    trees::{
        Divider,
        Pll,
        Role,
        Tree,
        MAX_PLLS, //
    },
};
use crate::{
    caution,
    num::{
        self,
        Milli, //
    },
    refuse,
    Interface,
    Place,
    Result,
    Sink,
    Timing, //
};
use core::fmt;

/// A rate that is off by more than one part in this many is reported.
const NOTED: u32 = 200;

/// A rate that is off by more than one part in this many is refused: 60 Hz as under 40 or over 80.
const USABLE: u32 = 3;

/// The input of a fractional divider is at least this many times its output.
const FRACTION_RATIO: u32 = 32;

/// What a mode asks of a dclk.
#[derive(Clone, Copy, Debug)]
pub struct Wish {
    /// The name of the port.
    pub port: &'static str,
    /// The rate.
    pub hz: u32,
    /// The most that the port and the link take.
    pub max_hz: u32,
    /// The periods of dclk in one pixel.
    pub periods: u32,
}

/// What one PLL can do for a port.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Offer {
    /// Nothing.
    None,
    /// It stays at this rate.
    Fixed(u32),
    /// It is at this rate, and may take any other.
    Free(u32),
    /// It would be free, but something else runs from it at this rate.
    Busy(u32),
    /// It is kept for this output on this port.
    Kept(Interface, &'static str),
}

/// The display that may retune a PLL: its kind of output, and its port.
pub type Holder = (Interface, &'static str);

impl Tree {
    /// Returns what the PLL at `index`, which runs at `hz`, offers to `port` if nothing else uses it.
    pub fn offer(&self, index: usize, hz: u32, holders: &[Option<Holder>], port: &str) -> Offer {
        match (self.plls.get(index).map(|pll| pll.role), holders.get(index)) {
            (Some(Role::System | Role::Spare), _) => Offer::Fixed(hz),
            (_, Some(Some((_, holder)))) if *holder == port => Offer::Free(hz),
            (_, Some(&Some((output, holder)))) => Offer::Kept(output, holder),
            _ => Offer::None,
        }
    }
}

/// One way to make a dclk.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Setting {
    /// The place of the source in [`Tree::plls`].
    pub pll: usize,
    /// Its rate.
    pub pll_hz: u32,
    /// What that is divided by.
    pub divisor: u32,
    /// What the fractional divider then makes of it, if that is in use.
    pub fraction_hz: Option<u32>,
}

impl Setting {
    /// Returns the rate of dclk, rounded as the kernel does.
    pub fn hz(&self) -> u32 {
        (self.fraction_hz).unwrap_or(self.pll_hz.div_ceil(self.divisor.max(1)))
    }
}

/// The dclk that a mode gets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Plan {
    /// The rate.
    pub hz: u32,
    /// How to make it; without one that is left to the kernel.
    pub setting: Option<Setting>,
}

/// The PLLs as one port finds them.
#[derive(Clone, Copy)]
pub struct Sources {
    /// The SoC's clocks.
    pub tree: &'static Tree,
    /// The port's divider.
    pub divider: &'static Divider,
    /// What each of [`Tree::plls`] offers.
    pub offers: [Offer; MAX_PLLS],
}

impl Wish {
    /// Returns what `timing` asks of `port`, where a pixel takes `periods` of dclk.
    pub fn new(port: &'static str, timing: &Timing, periods: u32, ceiling: &Ceiling) -> Self {
        Self {
            port,
            hz: timing
                .clock_khz()
                .saturating_mul(periods)
                .saturating_mul(1000),
            max_hz: ceiling.max_hz(timing),
            periods,
        }
    }

    fn is_within(&self, part: u32, hz: u32) -> bool {
        hz.abs_diff(self.hz) <= self.hz / part
    }

    /// Warns of a rate that is not the one asked for, and refuses one that is too far off.
    fn judge(&self, hz: u32, cure: Cure, sink: &mut dyn Sink) -> Result {
        if self.is_within(NOTED, hz) {
            return Ok(());
        }
        let (place, port) = (Place::setting("clock-frequency"), self.port);
        let (asked, made) = (Milli(self.hz / 1000), Milli(hz / 1000));
        let per_mille = num::mul_div(hz.abs_diff(self.hz), 1000, self.hz);
        let percent = Milli(per_mille.saturating_mul(100));
        let way = if hz > self.hz { "fast" } else { "slow" };
        let (why, clock) = (Obstacle(cure), hz.checked_div(self.periods).unwrap_or(hz));
        if !self.is_within(USABLE, hz) {
            return refuse!(
                sink,
                place,
                "{port} needs a dclk of {asked} MHz, and the nearest is {made} MHz, {percent}% too {way}{why}",
                "{cure}fit the porches to clock-frequency = <{clock}>"
            );
        }
        caution!(
            sink,
            place,
            "{port} asks for a dclk of {asked} MHz and gets {made} MHz, {percent}% {way}{why}",
            "{cure}fit the porches to clock-frequency = <{clock}>"
        );
        Ok(())
    }

    /// Judges the rate that a clock tree has offered of which nothing more is known.
    pub fn accept(&self, hz: u32, sink: &mut dyn Sink) -> Result<Plan> {
        self.judge(hz, Cure::None, sink)?;
        Ok(Plan { hz, setting: None })
    }
}

/// Returns the rate nearest to `wish` of a clock that can only be asked, and rounds down.
pub fn nearest_offered(wish: &Wish, round: &dyn Fn(u32) -> u32) -> u32 {
    let below = round(wish.hz);
    // A rate above is of use only if it is nearer. Bisect for the first.
    let reach = wish.hz.saturating_add(wish.hz.saturating_sub(below));
    let (mut low, mut high) = (wish.hz, reach.min(wish.max_hz));
    if low >= high || round(high) <= low {
        return below;
    }
    while high - low > 1 {
        let middle = low + (high - low) / 2;
        match round(middle) > wish.hz {
            true => high = middle,
            false => low = middle,
        }
    }
    round(high)
}

impl Sources {
    /// Returns the setting that comes nearest to `wish`.
    ///
    /// Of equals it takes one that retunes nothing, then an even divisor, whose duty is exact.
    pub fn nearest(&self, wish: &Wish) -> Option<Setting> {
        let mut best = None;
        for (pll, offer) in self.offers.into_iter().enumerate() {
            let (now, others) = match offer {
                Offer::Fixed(hz) | Offer::Busy(hz) => (hz, &[][..]),
                Offer::Free(hz) => (hz, self.tree.rates_khz),
                Offer::None | Offer::Kept(..) => continue,
            };
            // What a boot loader has left a free PLL at must not decide the rate.
            let own = others.is_empty().then_some(now);
            for pll_hz in others.iter().map(|khz| khz * 1000).chain(own) {
                let whole = pll_hz / wish.hz.max(1);
                for divisor in [whole, whole.saturating_add(1)] {
                    let divisor = divisor.clamp(1, self.tree.max_divisor);
                    let setting = Setting {
                        pll,
                        pll_hz,
                        divisor,
                        fraction_hz: None,
                    };
                    let (hz, odd) = (setting.hz(), divisor > 1 && divisor % 2 == 1);
                    // A rate past the ceiling is taken only if the tree makes none below it.
                    let rank = (
                        hz > wish.max_hz,
                        hz.abs_diff(wish.hz),
                        hz,
                        pll_hz != now,
                        odd,
                    );
                    if best.is_none_or(|(known, _)| rank < known) {
                        best = Some((rank, setting));
                    }
                }
            }
        }
        best.map(|(_, setting)| setting)
    }

    /// Chooses the dclk for `wish`, and says so if it is not near.
    pub fn plan(&self, wish: &Wish, sink: &mut dyn Sink) -> Result<Plan> {
        let mut setting = self.nearest(wish);
        // A fraction jitters by one period of its input, which is little only this far below it.
        if let Some(lowest) = setting
            .as_mut()
            .filter(|s| s.divisor == self.tree.max_divisor)
        {
            if self.tree.has_fraction && !wish.is_within(NOTED, lowest.hz()) {
                lowest.divisor /= FRACTION_RATIO;
                lowest.fraction_hz = Some(wish.hz);
            }
        }
        let hz = setting.map_or(0, |setting| setting.hz());
        let cure = match wish.is_within(NOTED, hz) {
            true => Cure::None,
            false => self.cure(wish, hz),
        };
        wish.judge(hz, cure, sink)?;
        Ok(Plan { hz, setting })
    }

    /// Looks for a PLL that would come nearer than `hz` if the tree let it.
    fn cure(&self, wish: &Wish, hz: u32) -> Cure {
        let plls = self.tree.plls.iter().zip(self.offers).enumerate();
        let mut cures = plls.filter_map(|(index, (pll, offer))| {
            let held = matches!(offer, Offer::Busy(_) | Offer::Kept(..));
            if !held && pll.role != Role::Spare {
                return None;
            }
            // Those who share a PLL may put up with less, but not with more.
            let most = match offer {
                Offer::Fixed(now) | Offer::Busy(now) => now,
                _ => u32::MAX,
            };
            let rates = self.tree.rates_khz.iter().map(|khz| khz * 1000);
            let settings = rates.filter(|&rate| rate <= most).rev().filter_map(|rate| {
                let mut offers = [Offer::None; MAX_PLLS];
                *offers.get_mut(index)? = Offer::Fixed(rate);
                Self { offers, ..*self }.nearest(wish)
            });
            let setting = settings.min_by_key(|setting| setting.hz().abs_diff(wish.hz))?;
            let nearer = setting.hz().abs_diff(wish.hz) < hz.abs_diff(wish.hz) / 2;
            nearer.then_some(Cure::Pll(*self, setting))
        });
        cures.next().unwrap_or(Cure::None)
    }
}

/// What a tree could do for a rate. It displays as the start of a remedy.
#[derive(Clone, Copy)]
enum Cure {
    None,
    /// Make this setting possible.
    Pll(Sources, Setting),
}

impl Cure {
    fn parts(&self) -> Option<(&'static Pll, Offer, &Sources, &Setting)> {
        let Self::Pll(sources, setting) = self else {
            return None;
        };
        let (pll, offer) = (
            sources.tree.plls.get(setting.pll)?,
            sources.offers.get(setting.pll)?,
        );
        Some((pll, *offer, sources, setting))
    }
}

impl fmt::Display for Cure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some((pll, offer, sources, setting)) = self.parts() else {
            return Ok(());
        };
        let (id, hz) = (pll.id, setting.pll_hz);
        match (offer, sources.divider.id) {
            (Offer::Kept(..), Some(divider)) => write!(
                f,
                "to give it to this one, set assigned-clocks = {divider} and \
                 assigned-clock-parents = {id} in the node of its output, or "
            ),
            (Offer::Kept(..), None) => {
                f.write_str("give both displays rates that one PLL makes, or ")
            }
            _ => write!(
                f,
                "if the other users of that PLL allow it, add {id} to assigned-clocks and <{hz}> \
                 to assigned-clock-rates in &cru, or "
            ),
        }
    }
}

/// Who stands in the way of a [`Cure`]. It displays as the end of a problem.
struct Obstacle(Cure);

impl fmt::Display for Obstacle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some((pll, offer, _, setting)) = self.0.parts() else {
            return Ok(());
        };
        let (name, needed) = (pll.id.name, Milli(setting.pll_hz / 1000));
        write!(f, ": it would take {name} at {needed} MHz, which ")?;
        match offer {
            Offer::Kept(output, port) => write!(f, "is kept for the {output} display on {port}"),
            Offer::Busy(hz) => write!(f, "something else runs from at {} MHz", Milli(hz / 1000)),
            _ => f.write_str("other blocks share"),
        }
    }
}
