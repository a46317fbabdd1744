// SPDX-License-Identifier: GPL-2.0
/* The interrupt domain of the GIC. */

#include <linux/irq.h>
#include <linux/irqdomain.h>

#include "board.h"

#define LINES 1024

static struct irq_domain *gic;

static void mask(struct irq_data *data)
{
	board_call(OP_UNMASK, data->hwirq, false);
}

static void unmask(struct irq_data *data)
{
	board_call(OP_UNMASK, data->hwirq, true);
}

static void eoi(struct irq_data *data)
{
}

/* Every line of the models is level-triggered. */
static int set_type(struct irq_data *data, unsigned int type)
{
	return 0;
}

static const struct irq_chip chip = {
	.name = "board",
	.irq_mask = mask,
	.irq_unmask = unmask,
	.irq_eoi = eoi,
	.irq_set_type = set_type,
	.flags = IRQCHIP_SKIP_SET_WAKE,
};

static int map(struct irq_domain *domain, unsigned int irq, irq_hw_number_t hwirq)
{
	irq_set_chip_and_handler(irq, &chip, handle_fasteoi_irq);
	return 0;
}

/* A specifier is the kind of interrupt, the line and the type. */
static int xlate(struct irq_domain *domain, struct device_node *node, const u32 *cells,
		 unsigned int count, unsigned long *hwirq, unsigned int *type)
{
	if (count < 3)
		return -EINVAL;
	*hwirq = cells[1];
	*type = cells[2] & IRQ_TYPE_SENSE_MASK;
	return 0;
}

void board_interrupt(u32 line)
{
	generic_handle_domain_irq(gic, line);
}

int board_add_gic(struct board_part *part)
{
	static const struct irq_domain_ops ops = { .map = map, .xlate = xlate };

	gic = irq_domain_create_linear(of_fwnode_handle(part->node), LINES, &ops, NULL);
	return gic ? 0 : -ENOMEM;
}
