// SPDX-License-Identifier: GPL-2.0
/* Interrupt domains, for the GIC and for the GPIO banks. */

#include <linux/irq.h>
#include <linux/irqdomain.h>

#include "board.h"

/* A domain's host data is its first line. */
static struct irq_domain *domains[32];
static unsigned int domain_count;

static u32 line_of(struct irq_data *data)
{
	return (uintptr_t)data->domain->host_data + data->hwirq;
}

static void mask(struct irq_data *data)
{
	board_call(OP_UNMASK, line_of(data), false);
}

static void unmask(struct irq_data *data)
{
	board_call(OP_UNMASK, line_of(data), true);
}

static void eoi(struct irq_data *data)
{
}

static int set_type(struct irq_data *data, unsigned int type)
{
	return board_call(OP_TRIGGER, line_of(data), type);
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

/* A bank's specifier is the pin and the type; the GIC's has a cell before those. */
static int xlate(struct irq_domain *domain, struct device_node *node, const u32 *cells,
		 unsigned int count, unsigned long *hwirq, unsigned int *type)
{
	if (count < 2)
		return -EINVAL;
	cells += count > 2;
	*hwirq = cells[0];
	*type = cells[1] & IRQ_TYPE_SENSE_MASK;
	return 0;
}

struct irq_domain *board_irq_domain(struct device_node *node, u32 first, u32 lines)
{
	static const struct irq_domain_ops ops = { .map = map, .xlate = xlate };
	struct irq_domain *domain;

	if (domain_count == ARRAY_SIZE(domains))
		return NULL;
	domain = irq_domain_create_linear(of_fwnode_handle(node), lines, &ops,
					  (void *)(uintptr_t)first);
	if (domain)
		domains[domain_count++] = domain;
	return domain;
}

void board_interrupt(u32 line)
{
	for (unsigned int i = 0; i < domain_count; i++) {
		u32 hwirq = line - (uintptr_t)domains[i]->host_data;

		if (hwirq < domains[i]->hwirq_max)
			generic_handle_domain_irq(domains[i], hwirq);
	}
}

int board_add_gic(struct board_part *part)
{
	return board_irq_domain(part->node, 0, BOARD_FIRST_PIN) ? 0 : -ENOMEM;
}
