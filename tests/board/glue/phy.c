// SPDX-License-Identifier: GPL-2.0
/* PHYs run under their own drivers. This puts a chance to fail in front of their calls. */

#include <linux/phy/phy.h>
#include <linux/platform_device.h>

#include "board.h"

struct wrapper {
	struct phy_ops ops;
	const struct phy_ops *real;
};

#define WRAP(phy, op, ...) ({								\
	const struct phy_ops *real = container_of(phy->ops, struct wrapper, ops)->real;	\
	board_call(OP_FALLIBLE, FALLIBLE_PHY, 0) ?:					\
		real->op ? real->op(phy, ##__VA_ARGS__) : 0;				\
})

static int wrapped_init(struct phy *phy)
{
	return WRAP(phy, init);
}

static int wrapped_power_on(struct phy *phy)
{
	return WRAP(phy, power_on);
}

static int wrapped_configure(struct phy *phy, union phy_configure_opts *options)
{
	return WRAP(phy, configure, options);
}

static int wrap(struct device *dev, void *unused)
{
	struct wrapper *wrapper;
	struct phy *phy;

	if (!dev->class || strcmp(dev->class->name, "phy"))
		return 0;
	phy = to_phy(dev);
	/* It goes with the PHY, after the last user. */
	wrapper = devm_kzalloc(dev, sizeof(*wrapper), GFP_KERNEL);
	if (!wrapper)
		return 0;
	wrapper->real = phy->ops;
	wrapper->ops = *phy->ops;
	wrapper->ops.init = wrapped_init;
	wrapper->ops.power_on = wrapped_power_on;
	if (phy->ops->configure)
		wrapper->ops.configure = wrapped_configure;
	/* A consumer may have the PHY already, on another CPU. */
	smp_store_release(&phy->ops, &wrapper->ops);
	return 0;
}

static int bound(struct notifier_block *block, unsigned long action, void *dev)
{
	if (action == BUS_NOTIFY_BOUND_DRIVER)
		device_for_each_child(dev, NULL, wrap);
	return NOTIFY_DONE;
}

int board_watch_phys(void)
{
	static struct notifier_block block = { .notifier_call = bound };

	return bus_register_notifier(&platform_bus_type, &block);
}
