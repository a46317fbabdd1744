// SPDX-License-Identifier: GPL-2.0

#include <linux/cleanup.h>
#include <linux/phy/phy.h>

/* The PHY core's own link is stateless: it does not unbind a consumer before its provider. */
bool rkms_phy_link_provider(struct device *dev, struct phy *phy)
{
	return device_link_add(dev, phy->dev.parent, DL_FLAG_AUTOPROBE_CONSUMER);
}

bool rkms_phy_is_on_in_other_mode(struct phy *phy, enum phy_mode mode)
{
	guard(mutex)(&phy->mutex);
	return phy->power_count && phy_get_mode(phy) != mode;
}
