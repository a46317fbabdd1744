// SPDX-License-Identifier: GPL-2.0
/* A made-up panel driver in Allwinner's style. */
#include "panels.h"

#define panel_reset(sel, val) sunxi_lcd_gpio_set_value(sel, 0, val)
#define REGFLAG_DELAY 0xfc
#define REGFLAG_END_OF_TABLE 0xfd

struct setting {
	u8 cmd;
	u32 count;
	u8 para_list[16];
};

static struct setting settings[] = {
	{0xc0, 2, {0x17, 0x15}},
	{0x3a, 1, {0x55}},
	{0x11, 0, {}},
	{REGFLAG_DELAY, REGFLAG_DELAY, {120}},
	{0x29, 0, {0x00}},
	{REGFLAG_END_OF_TABLE, REGFLAG_END_OF_TABLE, {}}
};

static void lcd_power_on(u32 sel)
{
	sunxi_lcd_power_enable(sel, 0);
	sunxi_lcd_delay_ms(30);
	panel_reset(sel, 1);
	sunxi_lcd_delay_ms(5);
	panel_reset(sel, 0);
	sunxi_lcd_delay_us(9500);
	panel_reset(sel, 1);
}

static void lcd_panel_init(u32 sel)
{
	u32 i, j;

	for (i = 0; settings[i].count != REGFLAG_END_OF_TABLE; i++) {
		if (settings[i].count == REGFLAG_DELAY) {
			sunxi_lcd_delay_ms(settings[i].para_list[0]);
			continue;
		}
		sunxi_lcd_cpu_write_index(sel, settings[i].cmd);
		for (j = 0; j < settings[i].count; ++j)
			sunxi_lcd_cpu_write_data(0, settings[i].para_list[j]);
	}
}

static void lcd_panel_exit(u32 sel)
{
	sunxi_lcd_cpu_write_index(sel, 0x28);
	sunxi_lcd_cpu_write_index(sel, 0x10);
}

static s32 lcd_open_flow(u32 sel)
{
	LCD_OPEN_FUNC(sel, lcd_power_on, 120);
	LCD_OPEN_FUNC(sel, lcd_panel_init, 10);
	LCD_OPEN_FUNC(sel, sunxi_lcd_tcon_enable, 10);
	return 0;
}

static s32 lcd_close_flow(u32 sel)
{
	LCD_CLOSE_FUNC(sel, sunxi_lcd_tcon_disable, 15);
	LCD_CLOSE_FUNC(sel, lcd_panel_exit, 120);
	return 0;
}

struct __lcd_panel example_panel = {
	.name = "example",
	.func = {
		.cfg_open_flow = lcd_open_flow,
		.cfg_close_flow = lcd_close_flow,
	},
};
