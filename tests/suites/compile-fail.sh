#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# What safe code cannot do with kms: each line marked "//~ TEXT" gets that error, and no other any.
set -euo pipefail
# shellcheck source=scripts/lib/suite.sh
. "$(dirname "$0")/../../scripts/lib/suite.sh"
enter_buildroot "$(kernel_packages release)" "$@"

# errors FILE: checks FILE with the flags that Kbuild gave a driver, and prints "LINE: error...".
errors() {
	local build command
	build=$(scripts/modules release)/build
	command=$(sed -n '1{s/^[^ ]* := //; s/ --out-dir .*//; p}' "$build/.rockchip_rgb_rs.o.cmd")
	command+=" --error-format=short --emit=metadata=${SCRATCH@Q}/out.rmeta ${1@Q}"
	{ RUSTC_BOOTSTRAP=1 bash -c "$command" 2>&1 || true; } | tee /dev/stderr |
		sed -nE 's/^[^:]*:([0-9]+):[0-9]+: (error.*)/\1: \2/p'
}

# refused NAME
refused() {
	local file=tests/compile-fail/$1.rs line text
	errors "$file" >"$SCRATCH/$1.found"
	grep -n '//~ ' "$file" | sed -E 's|:.*//~ | |' >"$SCRATCH/$1.wanted"
	while read -r line text; do
		grep "^$line: " "$SCRATCH/$1.found" | grep -qF "$text" || fail "$file:$line does not give $text"
	done <"$SCRATCH/$1.wanted"
	diff <(cut -d' ' -f1 "$SCRATCH/$1.wanted") <(cut -d: -f1 "$SCRATCH/$1.found" | sort -nu) ||
		fail "$file has errors that are not marked"
}

test_guards_cannot_be_ignored() {
	refused guards
}

test_nothing_outlives_its_owner() {
	refused lifetimes
}

test_types_keep_c_out_of_reach() {
	refused types
}

run_tests "$@"
