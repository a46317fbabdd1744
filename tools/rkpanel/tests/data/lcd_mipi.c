// SPDX-License-Identifier: GPL-2.0
/* A made-up screen file in the style of vendor kernel 3.0. */
#ifndef __LCD_EXAMPLE__
#define __LCD_EXAMPLE__

#include "../transmitter/mipi_dsi.h"

#if defined(CONFIG_RK616_MIPI_DSI) || defined(CONFIG_RK610_LVDS)
#define SCREEN_TYPE	SCREEN_LVDS
#else
#define SCREEN_TYPE	SCREEN_MIPI
#endif
#define LVDS_FORMAT	LVDS_8BIT_1
#define OUT_FACE	OUT_P888
#define DCLK		(67 * 1000 * 1000)
#define LCDC_ACLK	300000000

#define H_PW		8
#define H_BP		32
#define H_VD		800
#define H_FP		24
#define V_PW		2
#define V_BP		6
#define V_VD		1280
#define V_FP		8

#define LCD_WIDTH	94
#define LCD_HEIGHT	151

#define DCLK_POL	0
#define DEN_POL		0
#define VSYNC_POL	0
#define HSYNC_POL	1
#define SWAP_RB		0
#define SWAP_RG		0
#define SWAP_GB		1

#define MIPI_DSI_LANE	4
#define MIPI_DSI_HS_CLK	480*1000000
#define RK_SCREEN_INIT	1

static void send(u8 command, int wait)
{
	u8 dcs[4] = {0};

	dcs[0] = LPDT;
	dcs[1] = command;
	dsi_send_dcs_packet(dcs, 2);
	msleep(wait);
}

int rk_lcd_init(void)
{
	if (dsi_is_active() != 1)
		return -1;
	msleep(40);
	dsi_enable_hs_clk(1);
	send(dcs_exit_sleep_mode, 120);
	send(dcs_set_display_on, 10);
	dsi_enable_video_mode(1);
	printk(KERN_INFO "%s: done\n", __func__);
	return 0;
}

int rk_lcd_standby(u8 enable)
{
	if (enable) {
		send(dcs_set_display_off, 1);
		send(dcs_enter_sleep_mode, 5);
	} else {
		rk_lcd_init();
	}
	return 0;
}
#endif
