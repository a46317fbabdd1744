// SPDX-License-Identifier: GPL-2.0

//! The steps of `kmsclient`, which the crate's documentation lists.

use crate::{
    buffer::{self, Buffer},
    card::{Card, Output, Plane},
    fbdev, flip,
    format::Format,
    image::Image,
    random,
    scene::{Axis, Gamma, Layer, Mode, Scene, SETTINGS},
    screen::Screen,
    starve,
    step::{number, Arguments},
    Pattern,
};
use anyhow::{bail, ensure, Context, Result};
use drm_ffi::{drm_vblank_seq_type::_DRM_VBLANK_RELATIVE, mode};
use std::{
    ops::Range,
    process::{Child, Command},
    thread::sleep,
    time::Duration,
};

/// The open device and its screens.
struct Display {
    screens: Vec<Screen>,
    selected: Range<usize>,
    card: Card,
}

/// What lasts from one step to the next.
#[derive(Default)]
pub(crate) struct Session {
    display: Option<Display>,
    children: Vec<Child>,
}

/// Makes the state of a plane from a step's arguments.
fn layer(card: &Card, plane: &Plane, screen: [u32; 2], args: &mut Arguments<'_>) -> Result<Layer> {
    let size = args.pair("size")?.unwrap_or(screen);
    let format = args.option("format")?.unwrap_or(Format::DEFAULT);
    let pattern = args.option("pattern")?.unwrap_or(Pattern::Noise(0));
    let image = Image {
        translucent: args.flag("translucent"),
        ..Image::new(format, size[0], size[1], pattern)
    };
    let mut layer = Layer::new(match args.option::<String>("import")? {
        Some(driver) => Buffer::import(card, &driver, image)?,
        None => Buffer::new(card, image)?,
    });
    let at = args.pair("at")?.unwrap_or([0, 0]);
    let scale = args.pair("scale")?.unwrap_or(size);
    layer.axes = [0, 1].map(|i| Axis {
        to_length: scale[i],
        ..Axis::plain(at[i], size[i])
    });
    for name in SETTINGS {
        let Some(word) = args.option::<String>(&name.replace(' ', "-"))? else {
            continue;
        };
        let choices = &plane.object.property(name)?.choices;
        let choice = choices.iter().find(|choice| choice.0.contains(&word));
        let value = choice.map_or_else(|| number(&word), |choice| Ok(choice.1))?;
        layer.settings.insert(name, value);
    }
    Ok(layer)
}

/// Changes a scene as the step `name` says.
fn change(card: &Card, scene: &mut Scene, output: &Output, name: &str, text: &str) -> Result<()> {
    let mut args = Arguments::new(text);
    match name {
        "show" => {
            if let Some(index) = args.option::<usize>("mode")? {
                scene.mode = Mode::new(card, *output.modes.get(index).context("no such mode")?)?;
            }
            let primary = output.planes.first().context("the CRTC has no plane")?;
            scene.layers[0] = Some(layer(card, primary, scene.size(), &mut args)?);
        }
        "plane" => {
            let index: usize = args.first()?;
            let plane = output.planes.get(index).context("no such plane")?;
            scene.layers[index] = match args.flag("off") {
                true => None,
                false => Some(layer(card, plane, scene.size(), &mut args)?),
            };
        }
        _ if args.flag("off") => scene.gamma = None,
        _ => {
            let size = output.crtc.property("GAMMA_LUT_SIZE")?.value;
            let ramp = (0..size).map(|i| (i * 0xffff / (size - 1)) as u16);
            let table = ramp.map(|value| [!value, value / 2, value / 2 + 0x8000]);
            scene.gamma = Some(Gamma::new(card, table.collect())?);
        }
    }
    args.finish()
}

fn describe(index: usize, output: &Output) {
    let (mode, connector) = (&output.modes[0], &output.connector);
    let orientation = connector.choice("panel orientation").unwrap_or("none");
    let gamma = output
        .crtc
        .property("GAMMA_LUT_SIZE")
        .map_or(0, |size| size.value);
    println!(
        "output{index} connector={} type={} crtc={} width={} height={} khz={} modes={} planes={} \
         gamma={gamma} orientation={}",
        connector.id,
        output.connector_type,
        output.crtc.id,
        mode.hdisplay,
        mode.vdisplay,
        mode.clock,
        output.modes.len(),
        output.planes.len(),
        orientation.replace(' ', "-"),
    );
    for (number, Plane { object, formats }) in output.planes.iter().enumerate() {
        let formats: Vec<_> = formats.iter().map(|format| format!("{format:?}")).collect();
        let settings = SETTINGS.iter().filter(|name| object.property(name).is_ok());
        println!(
            "output{index}.plane{number} id={} type={} formats={} settings={}",
            object.id,
            object.choice("type").unwrap_or("none"),
            formats.join(","),
            Vec::from_iter(settings.copied())
                .join(",")
                .replace(' ', "-"),
        );
    }
}

/// Returns how much memory the kernel's shmem files have, which paged buffers are.
fn shared_kib() -> Result<u32> {
    let memory = std::fs::read_to_string("/proc/meminfo")?;
    let mut words = memory
        .split_whitespace()
        .skip_while(|&word| word != "Shmem:");
    Ok(words.nth(1).context("no Shmem")?.parse()?)
}

impl Display {
    fn open() -> Result<Self> {
        let card = Card::open("rockchip")?;
        let mut screens = Vec::new();
        for output in card.outputs()? {
            let scene = Scene::new(&card, &output)?;
            screens.push(Screen { output, scene });
        }
        ensure!(!screens.is_empty(), "no connector has a mode");
        Ok(Self {
            selected: 0..screens.len(),
            screens,
            card,
        })
    }

    /// Runs a step that acts on each selected screen in turn.
    fn each(card: &Card, screen: &mut Screen, name: &str, text: &str) -> Result<()> {
        let mut args = Arguments::new(text);
        let connector = screen.output.connector.clone();
        let power = |on: bool| connector.set(card, "DPMS", if on { 0 } else { 3 });
        match name {
            "show" | "plane" | "gamma" => {
                return screen.update(card, |scene, output| {
                    change(card, scene, output, name, text)
                })
            }
            "draw" => screen.primary()?.buffer.redraw(args.first()?),
            "dirty" => {
                // An empty list would have to be a null pointer.
                let buffer = &screen.primary()?.buffer;
                let all = drm_ffi::drm_clip_rect {
                    x1: 0,
                    y1: 0,
                    x2: buffer.image().width.try_into()?,
                    y2: buffer.image().height.try_into()?,
                };
                mode::dirty_fb(card.fd(), buffer.id, &[all])?;
            }
            "on" | "off" => power(name == "on")?,
            "cycle" => {
                for cycle in 0..args.first::<u32>()? {
                    (power(false).and_then(|()| power(true)))
                        .with_context(|| format!("cycle {cycle}"))?;
                }
            }
            "vblank" => {
                let pipe = screen.output.pipe << drm_ffi::_DRM_VBLANK_HIGH_CRTC_SHIFT;
                drm_ffi::wait_vblank(card.fd(), _DRM_VBLANK_RELATIVE | pipe, args.first()?, 0)?;
            }
            "check" => println!("check tight_percent={:.0}", 100.0 * screen.check()?),
            "random" => random::run(
                card,
                screen,
                args.first()?,
                args.option("seed")?.unwrap_or(0),
            )?,
            _ => bail!("there is no such step"),
        }
        args.finish()
    }

    fn step(&mut self, name: &str, text: &str) -> Result<()> {
        let mut args = Arguments::new(text);
        let screens = &mut self.screens[self.selected.clone()];
        match name {
            "info" => (self.screens.iter().enumerate()).for_each(|(i, s)| describe(i, &s.output)),
            "output" if args.flag("all") => self.selected = 0..self.screens.len(),
            "output" => {
                let index: usize = args.first()?;
                ensure!(index < self.screens.len(), "there is no such output");
                self.selected = index..index + 1;
            }
            "allocate" => {
                let before = shared_kib()?;
                let during = buffer::with_untouched(&self.card, args.first()?, shared_kib)??;
                println!("allocate kib={}", during.saturating_sub(before));
            }
            "flip" => flip::run(&self.card, screens, args.first()?, args.flag("legacy"))?,
            _ => {
                return (screens.iter_mut()).try_for_each(|s| Self::each(&self.card, s, name, text))
            }
        }
        args.finish()
    }
}

impl Session {
    /// Runs one step.
    pub(crate) fn step(&mut self, step: &str) -> Result<()> {
        let (name, text) = step.split_once(' ').unwrap_or((step, ""));
        let shell = || Command::new("/bin/sh").args(["-ec", text]).spawn();
        match name {
            "sh" => ensure!(shell()?.wait()?.success(), "the command failed"),
            "spawn" => self.children.push(shell()?),
            "wait" => {
                for mut child in self.children.drain(..) {
                    ensure!(child.wait()?.success(), "a spawned command failed");
                }
            }
            "sleep" => sleep(Duration::from_millis(text.parse()?)),
            "try" => match self.step(text) {
                Ok(()) => println!("try ok=1"),
                Err(error) => println!("try ok=0\n    {text}: {error:#}"),
            },
            "fails" => match self.step(text) {
                Ok(()) => bail!("it succeeded"),
                Err(error) => println!("fails\n    {text}: {error:#}"),
            },
            "starve" => {
                let mut failed = 0;
                while starve(failed + 1, || drop(self.step(text)))? {
                    failed += 1;
                    self.step(text).context("the next attempt")?;
                }
                println!("starve failed={failed}");
            }
            "close" => self.display = None,
            "open" => {
                self.display = None;
                self.display = Some(Display::open()?);
            }
            "fbdev" => fbdev::draw(text.parse()?)?,
            _ => match &mut self.display {
                Some(display) => display.step(name, text)?,
                None => self.display.insert(Display::open()?).step(name, text)?,
            },
        }
        Ok(())
    }
}
