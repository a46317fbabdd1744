// SPDX-License-Identifier: GPL-2.0
/* What a boot loader leaves in memory: its logo, and the simple-framebuffer that describes it. */

#include <linux/logic_iomem.h>
#include <linux/mm.h>
#include <linux/of_address.h>
#include <linux/of_platform.h>

#include "board.h"

static struct resource logo;

/* UML can map nothing with ioremap() but emulated regions, so this one leads back to memory. */
static void logo_copy_to(void *base, unsigned int offset, const void *from, int size)
{
	memcpy(base + offset, from, size);
}

static void logo_set(void *base, unsigned int offset, u8 value, int size)
{
	memset(base + offset, value, size);
}

static long logo_map(unsigned long offset, size_t size, const struct logic_iomem_ops **ops,
		     void **base)
{
	static const struct logic_iomem_ops memory = { .copy_to = logo_copy_to, .set = logo_set };

	*ops = &memory;
	*base = __va(logo.start + offset);
	return 0;
}

/* Fills the logo's memory, if there is any. To be called before the first call to the host. */
int board_load_logo(void)
{
	static const struct logic_iomem_region_ops region = { .map = logo_map };
	struct device_node *node __free(device_node) = of_find_node_by_path("/reserved-memory/logo");
	const void *pixels;
	int size;

	pixels = of_get_property(node, "virtual-board,pixels", &size);
	if (!pixels)
		return 0;
	if (of_address_to_resource(node, 0, &logo) || size > resource_size(&logo))
		return -EINVAL;
	memcpy(__va(logo.start), pixels, size);
	return logic_iomem_add_region(&logo, &region);
}

/* Makes the frame buffer's device ahead of all others, as the kernel does. */
void board_add_framebuffer(void)
{
	struct device_node *node __free(device_node) =
		of_find_compatible_node(NULL, NULL, "simple-framebuffer");

	if (node)
		of_platform_device_create(node, NULL, NULL);
}
