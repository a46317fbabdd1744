// SPDX-License-Identifier: GPL-2.0
/* GPIO banks and the pin controller. */

#include <linux/gpio/driver.h>
#include <linux/irqdomain.h>
#include <linux/pinctrl/machine.h>
#include <linux/pinctrl/pinconf.h>
#include <linux/pinctrl/pinctrl.h>
#include <linux/slab.h>

#include "board.h"

/* OP_GPIO_SET takes a level or this; OP_GPIO_GET adds it to the level of an input. */
#define INPUT 2

struct bank {
	struct gpio_chip chip;
	struct irq_domain *domain;
	u32 first;
};

static s64 call(struct gpio_chip *chip, enum board_op op, unsigned int pin, u64 value)
{
	return board_call(op, container_of(chip, struct bank, chip)->first + pin, value);
}

static int pin_get(struct gpio_chip *chip, unsigned int pin)
{
	return call(chip, OP_GPIO_GET, pin, 0) & 1;
}

static int pin_get_direction(struct gpio_chip *chip, unsigned int pin)
{
	return call(chip, OP_GPIO_GET, pin, 0) & INPUT ? GPIO_LINE_DIRECTION_IN :
							 GPIO_LINE_DIRECTION_OUT;
}

static int pin_output(struct gpio_chip *chip, unsigned int pin, int level)
{
	return call(chip, OP_GPIO_SET, pin, !!level);
}

/* Setting the level of an input does not make it drive. */
static int pin_set(struct gpio_chip *chip, unsigned int pin, int level)
{
	return call(chip, OP_GPIO_SET, pin, !!level | BIT(2));
}

static int pin_input(struct gpio_chip *chip, unsigned int pin)
{
	return call(chip, OP_GPIO_SET, pin, INPUT);
}

static int pin_to_irq(struct gpio_chip *chip, unsigned int pin)
{
	return irq_create_mapping(container_of(chip, struct bank, chip)->domain, pin) ?: -ENXIO;
}

int board_add_bank(struct board_part *part)
{
	struct bank *bank = kzalloc_obj(*bank);

	if (!bank)
		return -ENOMEM;
	bank->first = part->index * BOARD_BANK_PINS;
	bank->domain = board_irq_domain(part->node, BOARD_FIRST_PIN + bank->first, BOARD_BANK_PINS);
	bank->chip = (struct gpio_chip){
		.label = part->name,
		.parent = board_device(part->node),
		.base = -1,
		.ngpio = BOARD_BANK_PINS,
		.get = pin_get,
		.set = pin_set,
		.get_direction = pin_get_direction,
		.direction_input = pin_input,
		.direction_output = pin_output,
		.to_irq = pin_to_irq,
	};
	if (!bank->domain || !bank->chip.parent)
		return -ENOMEM;
	return gpiochip_add_data(&bank->chip, NULL);
}

/* A pin group is one setting of the controller's only pin: the phandle of the group's node. */
struct group {
	struct pinctrl_map map;
	unsigned long phandle;
};

static const struct pinctrl_pin_desc only_pin = PINCTRL_PIN(0, "pins");

static int group_from_node(struct pinctrl_dev *controller, struct device_node *node,
			   struct pinctrl_map **map, unsigned int *count)
{
	struct group *group = kzalloc_obj(*group);

	if (!group)
		return -ENOMEM;
	group->phandle = node->phandle;
	group->map.type = PIN_MAP_TYPE_CONFIGS_PIN;
	group->map.data.configs.group_or_pin = only_pin.name;
	group->map.data.configs.configs = &group->phandle;
	group->map.data.configs.num_configs = 1;
	*map = &group->map;
	*count = 1;
	return 0;
}

static void group_free(struct pinctrl_dev *controller, struct pinctrl_map *map, unsigned int count)
{
	kfree(container_of(map, struct group, map));
}

static int group_count(struct pinctrl_dev *controller)
{
	return 0;
}

static const char *group_name(struct pinctrl_dev *controller, unsigned int selector)
{
	return NULL;
}

static int group_select(struct pinctrl_dev *controller, unsigned int pin, unsigned long *phandle,
			unsigned int count)
{
	return board_call(OP_PINS, *phandle, 0);
}

int board_add_pinctrl(struct board_part *part)
{
	static const struct pinctrl_ops groups = {
		.get_groups_count = group_count,
		.get_group_name = group_name,
		.dt_node_to_map = group_from_node,
		.dt_free_map = group_free,
	};
	static const struct pinconf_ops settings = { .pin_config_set = group_select };
	static const struct pinctrl_desc desc = {
		.name = "board",
		.pins = &only_pin,
		.npins = 1,
		.pctlops = &groups,
		.confops = &settings,
	};
	struct device *dev = board_device(part->node);

	return dev ? PTR_ERR_OR_ZERO(pinctrl_register(&desc, dev, NULL)) : -ENOMEM;
}
