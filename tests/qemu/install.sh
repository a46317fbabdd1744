# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
# Runs on Debian's arm64 kernel: install the packages in /packages, use them, and remove them.

# Prints the modules that udev would load for a device-tree node of that compatible.
autoloaded() {
	modprobe -n -v -b "of:NnodeT(null)C$1" | sed -n 's|^insmod .*/\(rockchip[a-z_]*\)\.ko.*|\1|p' | sort -u | xargs
}

choose() {
	ln -sf "/usr/share/rockchip-drm-rs/modprobe.d/$1.conf" /etc/modprobe.d/rockchip-drm-rs.conf
}

# This root was unpacked, not installed, so dpkg has to be told what it holds.
for package in kmod libc6 libgcc-s1 "linux-modules-$(uname -r)"; do
	printf 'Package: %s\nStatus: install ok installed\nVersion: %s\nArchitecture: arm64\n' "$package" 2.41
	printf 'Maintainer: Debian\nDescription: %s\n\n' "$package"
done >/var/lib/dpkg/status
mkdir -p /etc/modprobe.d /var/log /var/lib/dpkg/info /var/lib/dpkg/updates
dpkg -i /packages/*.deb

[ "$(autoloaded rockchip,px30-vop-big)" = rockchipdrm ]
[ "$(autoloaded simple-panel-dsi)" = "" ]
choose panel
[ "$(autoloaded rockchip,px30-vop-big)" = rockchipdrm ]
[ "$(autoloaded simple-panel-dsi)" = "rockchip_kms_rs rockchip_panel_rs" ]
choose full
[ "$(autoloaded rockchip,px30-vop-big)" = "rockchip_kms_rs rockchip_vop_rs" ]
[ "$(autoloaded rockchip,px30-mipi-dsi)" = "rockchip_dsi_rs rockchip_kms_rs" ]
rm /etc/modprobe.d/rockchip-drm-rs.conf

for driver in panel vop rgb dsi lvds; do
	modprobe "rockchip_${driver}_rs"
	[ "$(cat "/sys/module/rockchip_${driver}_rs/initstate")" = live ]
done
lsmod
modprobe -r rockchip_panel_rs rockchip_vop_rs rockchip_rgb_rs rockchip_dsi_rs rockchip_lvds_rs
[ ! -e /sys/module/rockchip_kms_rs ]

# The steps of Documentation/install.rst, up to the tree that the boot loader would pass on.
rkpanel import /vendor.dtb --base /board.dtb -o /tmp/panel.dtso
dtc -q -@ -o /tmp/panel.dtbo /tmp/panel.dtso
fdtoverlay -i /board.dtb -o /tmp/merged.dtb /usr/share/rockchip-drm-rs/overlays/soc/px30.dtbo /tmp/panel.dtbo
rkpanel check /tmp/merged.dtb
[ -s /usr/share/man/man1/rkpanel.1.gz ]
[ -s /usr/share/bash-completion/completions/rkpanel ]

dpkg --purge rkpanel "rockchip-drm-rs-modules-$(uname -r)" rockchip-drm-rs-common
[ "$(find /usr -name '*rockchip[-_]*rs*' -o -name 'rkpanel*')" = "" ]
if modprobe rockchip_vop_rs; then exit 1; fi
modprobe rockchipdrm
