/* SPDX-License-Identifier: GPL-2.0 */
/* Every macro that a vendor panel node uses. The last three headers are the kernel's. */

#include <dt-bindings/display/drm_mipi_dsi.h>
#include <dt-bindings/display/media-bus-format.h>
#include <dt-bindings/gpio/gpio.h>
#include <dt-bindings/pinctrl/rockchip.h>
#include <dt-bindings/pwm/pwm.h>
