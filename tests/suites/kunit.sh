#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The modules' unit tests, under User-Mode Linux and on ARMv7.
set -euo pipefail
# shellcheck source=scripts/lib/suite.sh
. "$(dirname "$0")/../../scripts/lib/suite.sh"
enter_buildroot qemu,guest-armhf "$@"

# judge LOG: every KUnit test in the sources must have passed in LOG, and there must be some.
judge() {
	local written passed
	! grep -aE '\bnot ok [0-9]' "$1" || fail "a unit test failed"
	written=$(grep -rlF 'kunit_tests(' ./*.rs kms support vop rgb dsi lvds panel | xargs cat | grep -cF '#[test]')
	passed=$(grep -acE '^result: +    ok [0-9]' "$1")
	echo "$passed of $written unit tests passed"
	((passed == written)) || fail "$(grep -a '^result: ' "$1")"
}

test_under_uml() {
	local modules
	modules=$(KUNIT=1 scripts/modules release)
	# shellcheck disable=SC2016 # The guest expands it.
	scripts/board run --no-load --append kunit.enable=1 --append kunit.autorun=1 --out "$SCRATCH/uml" -- sh -ec '
		for module in "$0"/rockchip_kms_rs.ko "$0"/rockchip_[!k]*.ko; do
			modinfo -F depends "$module" | tr , "\n" | grep -v _rs | xargs -r board load
			busybox insmod "$module"
		done
		cat /sys/kernel/debug/kunit/rockchip_*/results | sed "s/^/result: /"' "$modules" >/dev/null
	judge "$SCRATCH/uml/stdout.txt"
}

test_on_armv7() {
	local kdir modules files=$SCRATCH/files
	kdir=$(scripts/kernel armv7)
	modules=$(KUNIT=1 scripts/modules armv7)
	rm -rf "$files"
	install -D -t "$files/usr/lib/modules/$(<"$kdir/include/config/kernel.release")/updates" "$modules"/*.ko
	scripts/qemu armv7 "$files" tests/qemu/kunit.sh | tee "$SCRATCH/armv7.txt"
	judge "$SCRATCH/armv7.txt"
}

run_tests "$@"
