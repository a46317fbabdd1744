// SPDX-License-Identifier: GPL-2.0
#include "gpio.h"

/*
 * A line that several nodes name needs a consumer, and only the managed request takes both a
 * consumer and a node.
 */
struct gpio_desc *rkms_gpiod_get(struct device *dev, struct device_node *node, const char *name,
				 enum gpiod_flags flags)
{
	struct gpio_desc *line;

	line = devm_fwnode_gpiod_get(dev, of_fwnode_handle(node), name, flags, dev_name(dev));
	devm_gpiod_unhinge(dev, line);
	return line;
}

/* The line may be on an expander, whose interrupts run in a thread. */
int rkms_request_rising_edge(unsigned int irq, irq_handler_t handler, const char *name,
			     void *cookie)
{
	return request_any_context_irq(irq, handler, IRQF_TRIGGER_RISING, name, cookie);
}
