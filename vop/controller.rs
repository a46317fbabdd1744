// SPDX-License-Identifier: GPL-2.0

//! The platform driver of one VOP: its registers, clocks, power and interrupt.

use crate::{
    dclk::Dclk,
    gamma::Table,
    interrupt::{
        Armed,
        Faults, //
    },
    layout::{
        self,
        Layout,
        MAX_PORTS, //
    },
    mcu::{
        Annex,
        Engine, //
    },
    registers::{
        Registers,
        Written, //
    },
};
use kernel::{
    device::{
        Bound,
        Core,
        Device, //
    },
    io::mem::DevresIoMem,
    new_mutex, new_spinlock_irq, of, platform,
    prelude::*,
    sync::{
        aref::ARef,
        Arc,
        Mutex,
        SpinLockIrq, //
    },
};
use kms::{
    clk::{
        Clock,
        Running, //
    },
    drm::Vblank,
    pm,
    wait::Event, //
};
use lcd::{
    clock::Tree,
    Quiet,
    Soc, //
};
use support::Node;

/// How long to wait for a frame to start or to end.
pub(crate) const FRAME_TIMEOUT_MS: u32 = 2 * lcd::soc::MAX_FRAME_MS;

pub(crate) struct Driver;

/// Makes the match table from rows of compatible and layout.
macro_rules! vops {
    ($($compatible:literal => $layout:path,)*) => {
        kernel::of_device_table!(
            OF_TABLE,
            &'static dyn Layout,
            [$((of::DeviceId::new($compatible), &$layout as &dyn Layout)),*]
        );
    };
}

vops! {
    c"rockchip,px30-vop-big" => layout::lite::PX30_BIG,
    c"rockchip,px30-vop-lit" => layout::lite::PX30_LITTLE,
    c"rockchip,rk1808-vop-lit" => layout::lite::RK1808,
    c"rockchip,rk3126-vop" => layout::rk3036::RK3126,
    c"rockchip,rk3288-vop" => layout::full::RK3288,
    c"rockchip,rk3288-vop-big" => layout::full::RK3288,
    c"rockchip,rk3288-vop-lit" => layout::full::RK3288,
    c"rockchip,rk3308-vop" => layout::lite::RK3308,
    c"rockchip,rk3368-vop" => layout::full::RK3368,
    c"rockchip,rk3399-vop-big" => layout::full::RK3399_BIG,
    c"rockchip,rk3399-vop-lit" => layout::full::RK3399_LITTLE,
    c"rockchip,rk3506-vop" => layout::lite::RK3506,
    c"rockchip,rk3562-vop" => layout::vop2::RK3562,
    c"rockchip,rk3566-vop" => layout::vop2::RK3566,
    c"rockchip,rk3568-vop" => layout::vop2::RK3568,
    c"rockchip,rk3576-vop" => layout::vop2::RK3576,
    c"rockchip,rv1106-vop" => layout::lite::RV1106,
    c"rockchip,rv1126-vop" => layout::lite::RV1126,
}

impl platform::Driver for Driver {
    type IdInfo = &'static dyn Layout;
    type Data<'bound> = ();
    const OF_ID_TABLE: Option<of::IdTable<Self::IdInfo>> = Some(&OF_TABLE);

    fn probe<'bound>(
        pdev: &'bound platform::Device<Core<'_>>,
        layout: Option<&'bound Self::IdInfo>,
    ) -> impl PinInit<(), Error> + 'bound {
        let (dev, layout) = (pdev.as_ref(), *layout.ok_or(ENODEV)?);
        let controller = Controller::new(pdev, layout)?;
        let power = controller.power_on()?;
        controller.silence(dev, &power)?;
        kms::irq::request_shared(dev, pdev.irq_by_index(0)?, controller.clone())?;
        // RK3576 has a further line for each port.
        for line in (1..).map_while(|index| pdev.optional_irq_by_index(index).ok()) {
            kms::irq::request_shared(dev, line, controller.clone())?;
        }
        controller.take_over(dev, &power)?;
        kms::supplier::offer(dev, controller)
    }
}

/// What the interrupt handler knows of a port.
#[derive(Default)]
pub(crate) struct PortState {
    /// The interrupt sources that are on.
    pub(crate) enabled: u32,
    pub(crate) armed: Option<Armed>,
    pub(crate) engine: Engine,
}

/// What the interrupt handler shares with the pipes, besides the registers.
#[derive(Default)]
pub(crate) struct Shared {
    pub(crate) ports: [PortState; MAX_PORTS],
    pub(crate) faults: Faults,
}

struct Locked {
    /// The number of [`Power`] guards.
    users: usize,
    written: Written,
    shared: Shared,
}

/// Where the interrupt handler reports on a port.
#[pin_data]
pub(crate) struct Events {
    pub(crate) vblank: Arc<Vblank>,
    /// Standby has taken effect.
    #[pin]
    pub(crate) stopped: Event,
    /// The MCU bus carries no pixels.
    #[pin]
    pub(crate) idle: Event,
}

/// One VOP.
#[pin_data]
pub(crate) struct Controller {
    pub(crate) dev: ARef<Device>,
    pub(crate) layout: &'static dyn Layout,
    io: DevresIoMem,
    pub(crate) mcu_annex: Option<Annex>,
    runtime: pm::Runtime,
    hclk: Clock,
    aclk: Clock,
    _unlisted: KVec<Running>,
    /// By port, as are the events.
    pub(crate) dclks: KVec<Dclk>,
    pub(crate) events: KVec<Pin<KBox<Events>>>,
    /// The ports of a VOP2 reach their gamma tables through one window.
    #[pin]
    pub(crate) gamma: Mutex<Option<Table>>,
    #[pin]
    locked: SpinLockIrq<Locked>,
}

/// Keeps the registers of a VOP reachable.
pub(crate) struct Power {
    controller: Arc<Controller>,
    _aclk: Running,
    _hclk: Running,
    _awake: pm::Awake,
}

impl Drop for Power {
    fn drop(&mut self) {
        // From here the interrupt handler, which shares its line with the IOMMU, keeps off.
        self.controller.locked.lock().users -= 1;
    }
}

impl Controller {
    fn new(pdev: &platform::Device<Bound>, layout: &'static dyn Layout) -> Result<Arc<Self>> {
        let dev = pdev.as_ref();
        let node = Node::of(dev)?;
        let clock = |name: &CStr| {
            Clock::get(dev, name)
                .map_err(|error| node.probe_error(dev, error, fmt!("clocks: cannot get {name}")))
        };

        let span = layout.span();
        if pdev
            .resource_by_index(0)
            .is_none_or(|regs| regs.size() < span.into())
        {
            dev_err!(
                dev,
                "{node}: reg: too short; give it at least {span:#x} bytes\n"
            );
            return Err(EINVAL);
        }
        let io = pdev
            .io_request_by_index(0)
            .ok_or(EINVAL)?
            .iomap()?
            .into_devres()?;

        let (mut dclks, mut events) = (KVec::new(), KVec::new());
        let soc = Soc::of(&node, &mut Quiet).ok();
        let (tree, vop) = (soc.and_then(Tree::of), soc.and_then(|soc| soc.vop(&node)));
        for (index, port) in layout.ports().iter().enumerate() {
            let divider = tree
                .zip(vop)
                .and_then(|(tree, vop)| tree.divider(vop.ports.get(index)?));
            dclks.push(
                Dclk::new(dev, clock(port.dclk)?, tree.zip(divider))?,
                GFP_KERNEL,
            )?;
            let init = try_pin_init!(Events {
                vblank: Vblank::new()?,
                stopped <- Event::new(),
                idle <- Event::new(),
            });
            events.push(KBox::pin_init(init, GFP_KERNEL)?, GFP_KERNEL)?;
        }
        let [hclk, aclk] = layout.traits().bus_clocks;
        let (hclk, aclk) = (clock(hclk)?, clock(aclk)?);
        // The power domain runs those that the node lists, which an older overlay does not.
        let mut _unlisted = KVec::new();
        for &(name, number) in tree.map_or(&[][..], |tree| tree.bus_clocks) {
            if !lcd::tree::strings(&node, "clock-names").any(|own| own == name) {
                _unlisted.push(Clock::sibling(dev, number)?.enable()?, GFP_KERNEL)?;
            }
        }
        let mcu_annex = Annex::new(pdev, &node)?;
        let (runtime, gamma) = (pm::Runtime::enable(dev)?, Table::map(pdev, layout)?);

        let this = try_pin_init!(Self {
            dev: dev.into(),
            layout,
            io,
            mcu_annex,
            runtime,
            hclk,
            aclk,
            _unlisted,
            dclks,
            events,
            gamma <- new_mutex!(gamma),
            locked <- new_spinlock_irq!(Locked {
                users: 0,
                written: Written::new(span)?,
                shared: Shared::default(),
            }),
        });
        Arc::pin_init(this, GFP_KERNEL)
    }

    /// Tells whether the registers or the fetches run from `pll`.
    pub(crate) fn bus_runs_from(&self, pll: &Clock) -> bool {
        self.aclk.runs_from(pll) || self.hclk.runs_from(pll)
    }

    /// Turns on the power domain, the IOMMU and the bus clocks.
    pub(crate) fn power_on(self: &Arc<Self>) -> Result<Power> {
        let _awake = self.runtime.resume()?;
        let _hclk = self.hclk.enable()?;
        let _aclk = self.aclk.enable()?;
        let mut locked = self.locked.lock();
        if locked.users == 0 {
            locked.written.forget();
        }
        locked.users += 1;
        Ok(Power {
            controller: self.clone(),
            _aclk,
            _hclk,
            _awake,
        })
    }

    /// Runs `work` with interrupts off, unless the VOP has no power.
    pub(crate) fn access<R>(
        &self,
        work: impl FnOnce(&mut Registers<'_>, &mut Shared) -> R,
    ) -> Option<R> {
        let mut locked = self.locked.lock();
        let Locked {
            users,
            written,
            shared,
        } = &mut *locked;
        let io = self.io.try_access().filter(|_| *users != 0)?;
        Some(work(&mut Registers { io: &io, written }, shared))
    }

    /// Puts a port in standby, waits until it reads no more, and turns its interrupts off.
    pub(crate) fn stand_by(&self, index: usize) {
        let (port, stopped) = (&self.layout.ports()[index], &self.events[index].stopped);
        let listen = |regs: &mut Registers<'_>, shared: &mut Shared, sources| {
            let enabled = &mut shared.ports[index].enabled;
            port.interrupts.select(regs, enabled, sources);
        };
        self.access(|regs, shared| {
            stopped.reset();
            listen(regs, shared, port.interrupts.stopped);
            regs.set(port.standby.flag(true));
        });
        if !stopped.wait(FRAME_TIMEOUT_MS) {
            dev_err!(self.dev, "standby timed out after {FRAME_TIMEOUT_MS} ms\n");
        }
        self.access(|regs, shared| listen(regs, shared, 0));
    }

    pub(crate) fn faults(&self) -> Faults {
        self.locked.lock().shared.faults
    }
}
