// SPDX-License-Identifier: GPL-2.0
#include "of.h"

struct device_node *rkms_of_node_get(struct device_node *node)
{
	return of_node_get(node);
}

void rkms_of_node_put(struct device_node *node)
{
	of_node_put(node);
}

/* One step of for_each_property_of_node(). */
struct property *rkms_of_next_property(struct device_node *node, struct property *previous)
{
	return previous ? READ_ONCE(previous->next) : READ_ONCE(node->properties);
}
