# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# What a suite in tests/suites/ is made of. It reports as Rust's test harness does.

# shellcheck source=scripts/lib/common.sh
. "$(dirname "${BASH_SOURCE[0]}")/common.sh"
# shellcheck source=scripts/lib/kernel.sh
. "$TOP/scripts/lib/kernel.sh"

# Where the suite may keep files; they stay until its next run.
SCRATCH=$WORK/suites/$(basename "$0" .sh)

fail() {
	echo "$*" >&2
	exit 1
}

# expect_text TEXT FILE: fails unless FILE holds TEXT.
expect_text() {
	grep -qaFe "$1" "$2" || fail "$(tail -n 20 "$2")"$'\n'"'$1' is not in $2"
}

# run_tests [NAME]...: runs the functions test_NAME, or every test_*, each until its first error.
run_tests() {
	local name passed=0 failures=() names=("$@")
	(($#)) || mapfile -t names < <(compgen -A function test_ | cut -c6-)
	mkdir -p "$SCRATCH"
	cd "$TOP" || exit
	for name in "${names[@]}"; do
		# As the condition of an "if", the test would run on after an error.
		(
			trap 'echo "line $LINENO failed: $BASH_COMMAND" >&2' ERR
			set -E
			"test_$name"
		) >"$SCRATCH/$name.log" 2>&1 </dev/null &
		if wait $!; then
			echo "test $name ... ok"
			grep -a 'SKIP: ' "$SCRATCH/$name.log" || true
			passed=$((passed + 1))
		else
			echo "test $name ... FAILED"
			failures+=("$name")
		fi
	done
	((${#failures[@]} == 0)) || echo failures:
	for name in "${failures[@]}"; do
		echo "---- $name ($SCRATCH/$name.log) ----"
		tail -n 40 "$SCRATCH/$name.log"
	done
	echo "test result: done. $passed passed; ${#failures[@]} failed"
	((${#failures[@]} == 0))
}
