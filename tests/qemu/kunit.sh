# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
# Runs on the ARMv7 kernel: loading a module runs its unit tests.

for driver in panel vop rgb dsi lvds; do
	modprobe "rockchip_${driver}_rs"
done
lsmod
cat /sys/kernel/debug/kunit/rockchip_*/results | sed 's/^/result: /'
rmmod rockchip_panel_rs rockchip_vop_rs rockchip_rgb_rs rockchip_dsi_rs rockchip_lvds_rs rockchip_kms_rs
