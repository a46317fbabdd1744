// SPDX-License-Identifier: GPL-2.0

#include <linux/cleanup.h>
#include <linux/phy/phy.h>

#include "device.h"

/* The PHY core's own link is stateless: it does not unbind a consumer before its provider. */
int rkms_phy_link_provider(struct device *dev, struct phy *phy)
{
	return PTR_ERR_OR_ZERO(rkms_link_device(dev, phy->dev.parent));
}

bool rkms_phy_is_on_in_other_mode(struct phy *phy, enum phy_mode mode)
{
	guard(mutex)(&phy->mutex);
	return phy->power_count && phy_get_mode(phy) != mode;
}
