# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# What a test kernel and the modules built for it must agree on.

# Prints the package groups that a flavour needs.
kernel_packages() {
	case $1 in
	arm64) echo arm64 ;;
	*) echo base ;;
	esac
}

# Prints a flavour's arguments to make, one a line.
kernel_make_args() {
	case $1 in
	# UML has no CMA, so a frame buffer has to fit the page allocator.
	release | debug | smp) printf '%s\n' ARCH=um LLVM=1 KCFLAGS=-DCONFIG_ARCH_FORCE_MAX_ORDER=13 ;;
	armv7) printf '%s\n' ARCH=arm LLVM=1 ;;
	arm64) printf '%s\n' ARCH=arm64 CROSS_COMPILE=aarch64-linux-gnu- ;;
	esac
}

# kernel_of_source USR: prints the directory under USR of the arm64 kernel that Debian built from
# the source there. The archive can hold several, and the Rust metadata fits only that one.
kernel_of_source() {
	local version image
	version=$(zcat "$1"/share/doc/linux-source-*/changelog.Debian.gz | sed -n '1s/^linux (\([0-9.]*\).*/\1/p')
	image=$(printf '%s\n' "$1/lib/modules/$version"+*-arm64/vmlinuz.unsigned | sort -V | tail -n 1)
	[[ -f $image ]] || die "Debian's arm64 kernel is no longer $version, as the cached source is; delete $CACHE"
	dirname "$image"
}

# Prints the directory of Debian's arm64 kernel in the build root: image, configuration, modules.
stock_kernel() {
	kernel_of_source /usr
}

# Prints the release of Debian's arm64 kernel.
stock_release() {
	local directory
	directory=$(stock_kernel) && basename "$directory"
}
