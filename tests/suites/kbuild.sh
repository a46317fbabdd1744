#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The ordinary ways to build: make KDIR=..., and inside a kernel tree.
set -euo pipefail
# shellcheck source=scripts/lib/suite.sh
. "$(dirname "$0")/../../scripts/lib/suite.sh"
enter_buildroot lint,arm64 "$@"

KDIR=$("$TOP/scripts/kernel" release)
SOURCE=$("$TOP/scripts/kernel" source)
mapfile -t ARGUMENTS < <(kernel_make_args release)
MODULES=(rockchip_{kms,vop,rgb,dsi,lvds,panel}_rs)

user_make() {
	make -s -j"$(nproc)" KDIR="$KDIR" OUT="$SCRATCH/out" "${ARGUMENTS[@]}" "$@"
}

# refused TEXT ARGUMENT...: make must fail with one sentence, which holds TEXT.
refused() {
	local text=$1
	shift
	! user_make "$@" 2>"$SCRATCH/refusal" || fail "make $* succeeded"
	expect_text "$text" "$SCRATCH/refusal"
	[[ $(grep -vc '^make' "$SCRATCH/refusal") == 1 ]] || fail "more than a sentence: $(<"$SCRATCH/refusal")"
}

# altered_kdir FILE EXPRESSION: prints a stand-in for the kernel, with one file of include/config edited.
altered_kdir() {
	local kdir=$SCRATCH/altered
	mkdir -p "$kdir"/{include/config,rust}
	touch "$kdir"/{Makefile,rust/libkernel.rmeta}
	cp "$KDIR"/include/config/{auto.conf,kernel.release} "$kdir/include/config"
	sed -i "$2" "$kdir/include/config/$1"
	echo "$kdir"
}

test_a_wrong_kdir_gets_one_sentence() {
	refused 'is not a kernel tree' KDIR="$SCRATCH/nowhere"
	refused 'has not been built' KDIR="$SOURCE"
	refused 'lacks the Rust metadata' KDIR="/usr/src/linux-headers-$(stock_release)"
	refused 'is Linux 6.12.1' KDIR="$(altered_kdir kernel.release 's/.*/6.12.1/')"
	refused 'is Linux 7.30.0' KDIR="$(altered_kdir kernel.release 's/.*/7.30.0/')"
	refused 'has no Rust support' KDIR="$(altered_kdir auto.conf '/^CONFIG_RUST=/d')"
	refused 'lacks CONFIG_OF' KDIR="$(altered_kdir auto.conf '/^CONFIG_OF=/d')"
	refused 'lacks CONFIG_DRM_KMS_HELPER' KDIR="$(altered_kdir auto.conf '/^CONFIG_DRM_KMS_HELPER=/d')"
	refused 'was built with rustc 1.0' KDIR="$(altered_kdir auto.conf '/RUSTC_VERSION_TEXT/s/=.*/=rustc 1.0/')"
}

test_modules_build_and_install() {
	local root=$SCRATCH/root module
	rm -rf "$root"
	user_make
	user_make modules_install INSTALL_MOD_PATH="$root"
	for module in "${MODULES[@]}"; do
		[[ $(modinfo -b "$root" -k "$(<"$KDIR/include/config/kernel.release")" -F license "$module") == GPL* ]]
		[[ $module == *kms* ]] || expect_text "blacklist $module" "$root/lib/modprobe.d/rockchip-drm-rs.conf"
	done
}

test_dtbs_compiles_every_overlay() {
	local source
	user_make dtbs
	for source in overlays/*/*.dtso; do
		fdtget -l "$SCRATCH/out/${source%.dtso}.dtbo" / | grep fragment@ >/dev/null
	done
}

test_rust_analyzer_knows_every_crate() {
	local project=$SCRATCH/out/rust-project.json path
	user_make rust-analyzer
	jq -e 'all(.crates[].deps[]; .crate != null)' "$project"
	jq -e '.crates[] | select(.display_name == "rockchip_vop_rs") | any(.deps[]; .name == "kms")' "$project"
	jq -r '.crates[] | .root_module, (.env.KMS_BINDINGS // empty)' "$project" | while read -r path; do
		[[ -f $path ]] || fail "$project names $path, which does not exist"
	done
}

# Makes a tree of links to the kernel's source, with this project as drivers/gpu/drm/rockchip-rs.
graft() {
	local tree=$1 directory
	rm -rf "$tree"
	for directory in . drivers drivers/gpu drivers/gpu/drm; do
		rm -f "$tree/$directory" 2>/dev/null || true
		mkdir -p "$tree/$directory"
		ln -s "$SOURCE/$directory"/* "$tree/$directory"
	done
	# The Makefile finds the tree by its own real path.
	cp --remove-destination "$SOURCE/Makefile" "$tree"
	cp --remove-destination "$SOURCE"/drivers/gpu/drm/{Kconfig,Makefile} "$tree/drivers/gpu/drm"
	ln -s "$TOP" "$tree/drivers/gpu/drm/rockchip-rs"
	echo 'source "drivers/gpu/drm/rockchip-rs/Kconfig"' >>"$tree/drivers/gpu/drm/Kconfig"
	echo 'obj-y += rockchip-rs/' >>"$tree/drivers/gpu/drm/Makefile"
}

# Without mainline's driver, only our own Kconfig can bring in the helpers that the modules call.
test_kconfig_works_inside_a_kernel_tree() {
	local tree=$SCRATCH/linux build=$SCRATCH/linux-build option
	graft "$tree"
	mkdir -p "$build"
	grep -vE 'ROCKCHIP|VGEM|_HELPER|DRM_(DW_|MIPI|PANEL|BRIDGE|LVDS|SIMPLE|DISPLAY)' "$KDIR/.config" >"$build/.config"
	printf '%s\n' CONFIG_DRM_ROCKCHIP_RS=m CONFIG_DRM_ROCKCHIP_RS_LVDS=n >>"$build/.config"
	make -s -C "$tree" O="$build" "${ARGUMENTS[@]}" olddefconfig 2>"$SCRATCH/warnings"
	[[ ! -s $SCRATCH/warnings ]] || fail "$(<"$SCRATCH/warnings")"
	for option in RS_{VOP,RGB,DSI,PANEL}=m 'RS_LVDS is not set'; do
		expect_text "CONFIG_DRM_ROCKCHIP_$option" "$build/.config"
	done
	for option in KMS_HELPER GEM_{DMA,SHMEM}_HELPER BRIDGE_CONNECTOR MIPI_DSI PANEL DW_MIPI_DSI; do
		grep -qE "^CONFIG_DRM_$option=[ym]" "$build/.config" || fail "nothing selects DRM_$option"
	done
}

test_the_stock_kernel_is_that_of_the_source() {
	local usr=$SCRATCH/usr version
	rm -rf "$usr"
	mkdir -p "$usr/share/doc/linux-source-7.3"
	echo 'linux (7.3.4-1~bpo13+1) trixie-backports; urgency=medium' |
		gzip >"$usr/share/doc/linux-source-7.3/changelog.Debian.gz"
	for version in 7.3.2 7.3.4 7.3.8 7.3.40; do
		install -D /dev/null "$usr/lib/modules/$version+deb13-arm64/vmlinuz.unsigned"
	done
	[[ $(kernel_of_source "$usr") == "$usr/lib/modules/7.3.4+deb13-arm64" ]] || fail "another kernel was chosen"

	rm "$usr"/lib/modules/7.3.4+*/vmlinuz.unsigned
	! (kernel_of_source "$usr") 2>"$SCRATCH/stale" || fail "a kernel without an image was chosen"
	expect_text 'no longer 7.3.4' "$SCRATCH/stale"
}

run_tests "$@"
