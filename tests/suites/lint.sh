#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Formatting, Clippy, shellcheck, and the project's own rules.
set -euo pipefail
# shellcheck source=scripts/lib/suite.sh
. "$(dirname "$0")/../../scripts/lib/suite.sh"
enter_buildroot lint "$@"

# sources PATTERN: lists the project's files of that name.
sources() {
	find . \( -name .git -o -name target -o -path ./out \) -prune -o -type f -name "$1" -printf '%P\n'
}

test_rustfmt() {
	sources '*.rs' | xargs rustfmt --check
}

test_clippy_on_the_host_crates() {
	cargo clippy --locked --workspace --all-targets -- -D warnings
}

test_clippy_on_the_modules() {
	CLIPPY=1 KUNIT=1 scripts/modules release
}

test_shellcheck() {
	sources '*' | xargs grep -lIE '^#( shellcheck shell=|!/bin/(ba)?sh)' | xargs shellcheck -x
}

test_unsafe_stays_in_kms() {
	local files
	mapfile -t files < <(sources '*.rs' | grep -vE '^(kms|tests)/')
	((${#files[@]} > 0))
	if grep -nP '^(?:(?!//).)*\bunsafe\b' "${files[@]}"; then
		fail "unsafe code belongs in kms/"
	fi
}

test_every_file_names_its_licence() {
	local file unnamed=()
	while read -r file; do
		! grep -qI . "$file" || grep -q SPDX-License-Identifier: <(head -n 3 "$file") || unnamed+=("$file")
	done < <(sources '*' | grep -vE '(^|/)(LICENSE|Cargo\.lock|\.rustfmt\.toml)$|\.json$|/(data|fixtures|corpus)/')
	((${#unnamed[@]} == 0)) || fail "no SPDX line in ${unnamed[*]}"
}

run_tests "$@"
