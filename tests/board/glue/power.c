// SPDX-License-Identifier: GPL-2.0
/* Regulators, PWMs and power domains. */

#include <linux/clk.h>
#include <linux/pm_clock.h>
#include <linux/pm_domain.h>
#include <linux/pwm.h>
#include <linux/regulator/driver.h>
#include <linux/regulator/machine.h>
#include <linux/slab.h>

#include "board.h"

/* OP_PWM takes the time high in parts of this, or -1 for stopped. */
#define PWM_SCALE 1000000

static int supply_enable(struct regulator_dev *supply)
{
	return board_call(OP_SUPPLY_SET, rdev_get_id(supply), true);
}

static int supply_disable(struct regulator_dev *supply)
{
	return board_call(OP_SUPPLY_SET, rdev_get_id(supply), false);
}

static int supply_is_enabled(struct regulator_dev *supply)
{
	return board_call(OP_SUPPLY_GET, rdev_get_id(supply), 0);
}

int board_add_supply(struct board_part *part)
{
	static const struct regulator_ops ops = {
		.enable = supply_enable,
		.disable = supply_disable,
		.is_enabled = supply_is_enabled,
	};
	struct regulator_desc *desc = kzalloc_obj(*desc);
	struct regulator_init_data init = {};
	struct regulator_config config = {
		.dev = board_device(part->node),
		.of_node = part->node,
		.init_data = &init,
	};

	if (!desc || !config.dev)
		return -ENOMEM;
	desc->name = part->name;
	desc->id = part->index;
	desc->type = REGULATOR_VOLTAGE;
	desc->ops = &ops;
	init.constraints.always_on = of_property_read_bool(part->node, "regulator-always-on");
	init.constraints.boot_on = of_property_read_bool(part->node, "regulator-boot-on");
	if (!init.constraints.always_on)
		init.constraints.valid_ops_mask = REGULATOR_CHANGE_STATUS;
	return PTR_ERR_OR_ZERO(regulator_register(config.dev, desc, &config));
}

static int pwm_apply(struct pwm_chip *chip, struct pwm_device *pwm, const struct pwm_state *state)
{
	struct board_part *part = pwmchip_get_drvdata(chip);
	u64 high = state->period ? state->duty_cycle * PWM_SCALE / state->period : 0;

	if (state->polarity == PWM_POLARITY_INVERSED)
		high = PWM_SCALE - high;
	return board_call(OP_PWM, part->index, state->enabled ? high : U64_MAX);
}

/* A PWM that the boot loader has left running has its time high in the tree. */
static int pwm_get_boot_state(struct pwm_chip *chip, struct pwm_device *pwm,
			      struct pwm_state *state)
{
	struct board_part *part = pwmchip_get_drvdata(chip);
	u32 high;

	if (!of_property_read_u32(part->node, "virtual-board,high", &high))
		*state = (struct pwm_state){ .period = PWM_SCALE, .duty_cycle = high, .enabled = true };
	return 0;
}

int board_add_pwm(struct board_part *part)
{
	static const struct pwm_ops ops = { .apply = pwm_apply, .get_state = pwm_get_boot_state };
	struct device *dev = board_device(part->node);
	struct pwm_chip *chip = dev ? pwmchip_alloc(dev, 1, 0) : ERR_PTR(-ENOMEM);

	if (IS_ERR(chip))
		return PTR_ERR(chip);
	chip->ops = &ops;
	pwmchip_set_drvdata(chip, part);
	return pwmchip_add(chip);
}

struct domain {
	struct generic_pm_domain genpd;
	u32 index;
};

/* The numbers of a provider's domains are below this. */
#define MAX_DOMAINS 64

static int domain_on(struct generic_pm_domain *genpd)
{
	return board_call(OP_DOMAIN, container_of(genpd, struct domain, genpd)->index, true);
}

static int domain_off(struct generic_pm_domain *genpd)
{
	return board_call(OP_DOMAIN, container_of(genpd, struct domain, genpd)->index, false);
}

/*
 * Like Rockchip's driver, a domain runs the clocks of a device for as long as that is resumed: all
 * up to the first that cannot be had.
 */
static int domain_attach(struct generic_pm_domain *genpd, struct device *dev)
{
	int err = pm_clk_create(dev);

	for (int i = 0; !err; i++) {
		struct clk *clk = of_clk_get(dev->of_node, i);

		if (IS_ERR(clk))
			return 0;
		err = pm_clk_add_clk(dev, clk);
		if (err) {
			clk_put(clk);
			pm_clk_destroy(dev);
		}
	}
	return err;
}

static void domain_detach(struct generic_pm_domain *genpd, struct device *dev)
{
	pm_clk_destroy(dev);
}

/* An SoC has one provider. The host ends its domains with a part whose index is -1. */
int board_add_domain(struct board_part *part)
{
	static struct generic_pm_domain *domains[MAX_DOMAINS];
	static struct genpd_onecell_data provider = { .domains = domains, .num_domains = MAX_DOMAINS };
	struct domain *domain;
	char left_on[32];

	if (part->index == U32_MAX)
		return of_genpd_add_provider_onecell(part->node, &provider);
	if (part->id >= MAX_DOMAINS)
		return -ERANGE;
	domain = kzalloc_obj(*domain);
	if (!domain)
		return -ENOMEM;
	domain->index = part->index;
	domain->genpd.name = part->name;
	domain->genpd.power_on = domain_on;
	domain->genpd.power_off = domain_off;
	domain->genpd.attach_dev = domain_attach;
	domain->genpd.detach_dev = domain_detach;
	domain->genpd.flags = GENPD_FLAG_NO_SYNC_STATE | GENPD_FLAG_PM_CLK | GENPD_FLAG_NO_STAY_ON;
	domains[part->id] = &domain->genpd;
	snprintf(left_on, sizeof(left_on), "virtual-board,on-%u", part->id);
	return pm_genpd_init(&domain->genpd, NULL, !of_property_read_bool(part->node, left_on));
}
