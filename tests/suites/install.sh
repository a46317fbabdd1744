#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The packages on Debian's stock arm64 kernel, DKMS, and cargo install.
set -euo pipefail
# shellcheck source=scripts/lib/suite.sh
. "$(dirname "$0")/../../scripts/lib/suite.sh"
enter_buildroot arm64,qemu,guest-arm64,install "$@"

PACKAGES=$SCRATCH/packages

# Writes a board's tree to $1. Debian's own copy has no labels, so no overlay applies to it.
board_tree() {
	local source
	source=$("$TOP/scripts/kernel" source)
	cpp -nostdinc -undef -D__DTS__ -x assembler-with-cpp -I "$source/include" \
		"$source/arch/arm64/boot/dts/rockchip/rk3326-odroid-go2.dts" | dtc -q -@ -o "$1"
}

# Writes a vendor's RK3326 tree to $1: a device's own, if the corpus is here.
vendor_tree() {
	local stock
	if [[ ${RKDRM_CORPUS:-} ]]; then
		stock=("$RKDRM_CORPUS"/stock/rk3326-*)
		cp "${stock[0]}" "$1"
	else
		echo "SKIP: RKDRM_CORPUS is not set, so a small tree of ours stands in for a stock one"
		dtc -q -o "$1" tests/qemu/vendor.dts
	fi
}

# Makes the directory $1 anew, and prints it.
fresh() {
	rm -rf "${SCRATCH:?}/$1"
	mkdir -p "$SCRATCH/$1"
	echo "$SCRATCH/$1"
}

# The tests run in the order of their names, and the others use these packages.
# Optimising rkpanel twice would take minutes, and change nothing about its packages.
test_building_the_packages() {
	CARGO_PROFILE_RELEASE_OPT_LEVEL=0 scripts/deb "$PACKAGES"
	dpkg-deb -c "$PACKAGES"/rkpanel_*_amd64.deb | grep usr/bin/rkpanel
}

test_packages_work_on_the_stock_kernel() {
	local files
	files=$(fresh files)
	install -D -t "$files/packages" "$PACKAGES"/{*_arm64,*-common_*}.deb
	vendor_tree "$files/vendor.dtb"
	board_tree "$files/board.dtb"
	scripts/qemu arm64 "$files" tests/qemu/install.sh
}

# dkms_build KDIR: builds the DKMS package's source, keeping all of DKMS's state in $SCRATCH.
dkms_build() {
	local root source
	root=$(fresh dkms)
	dpkg-deb -x "$PACKAGES"/*-dkms_*.deb "$root"
	source=$(basename "$root"/usr/src/*)
	mkdir "$root"/{state,modules}
	# DKMS would look for the machine's signing key in /var/lib, or make one there.
	ARCH=arm64 CROSS_COMPILE=aarch64-linux-gnu- unshare --mount sh -c 'mount -t tmpfs none /var/lib && exec "$@"' - \
		dkms build -m "${source%-*}" -v "${source##*-}" \
		-k "$(stock_release)/aarch64" --kernelsourcedir "$1" \
		--sourcetree "$root/usr/src" --dkmstree "$root/state" --installtree "$root/modules"
}

test_dkms_builds_where_there_is_rust_metadata() {
	local kdir driver
	kdir=$(scripts/kernel arm64)
	dkms_build "$kdir" || fail "$(cat "$SCRATCH"/dkms/state/*/*/build/make.log)"
	for driver in kms vop rgb dsi lvds panel; do
		modinfo -F vermagic "$SCRATCH"/dkms/state/*/[0-9]*/*/aarch64/module/"rockchip_${driver}_rs".ko* |
			grep -F "$(stock_release) "
	done
}

test_dkms_skips_other_kernels() {
	local status=0
	dkms_build "/usr/src/linux-headers-$(stock_release)" >"$SCRATCH/skipped" 2>&1 || status=$?
	expect_text 'lacks the Rust metadata' "$SCRATCH/skipped"
	((status == 77)) || fail "DKMS should have skipped the kernel, but ended with $status"
}

# The repository is made from the working tree, so that what is not committed yet is tested too.
test_rkpanel_installs_from_git() {
	local root git
	root=$(fresh git)
	git=(git --git-dir="$root/repository" --work-tree="$TOP" -c user.name=test -c user.email=test@invalid)
	git init -q --bare "$root/repository"
	"${git[@]}" add -A
	"${git[@]}" commit -q -m test
	vendor_tree "$root/vendor.dtb"
	board_tree "$root/board.dtb"
	cd "$root"
	mkdir cargo
	ln -s "${CARGO_HOME:-$HOME/.cargo}"/{registry,config.toml} cargo
	CARGO_HOME=$root/cargo CARGO_TARGET_DIR=$SCRATCH/target \
		cargo install --locked --debug --git "file://$root/repository" --root installed rkpanel
	installed/bin/rkpanel import vendor.dtb --base board.dtb -o panel.dtso
	expect_text panel-init-sequence panel.dtso
}

run_tests "$@"
