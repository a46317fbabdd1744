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
	release | debug) printf '%s\n' ARCH=um LLVM=1 KCFLAGS=-DCONFIG_ARCH_FORCE_MAX_ORDER=13 ;;
	armv7) printf '%s\n' ARCH=arm LLVM=1 ;;
	arm64) printf '%s\n' ARCH=arm64 CROSS_COMPILE=aarch64-linux-gnu- ;;
	esac
}

# Prints the directory of Debian's arm64 kernel in the build root: image, configuration, modules.
stock_kernel() {
	printf '%s\n' /usr/lib/modules/*-arm64 | sort -V | tail -n 1
}

# Prints the release of Debian's arm64 kernel.
stock_release() {
	basename "$(stock_kernel)"
}
