// SPDX-License-Identifier: GPL-2.0
#include "gpio.h"

/* The line may be on an expander, whose interrupts run in a thread. */
int rkms_request_rising_edge(unsigned int irq, irq_handler_t handler, const char *name,
			     void *cookie)
{
	return request_any_context_irq(irq, handler, IRQF_TRIGGER_RISING, name, cookie);
}
