#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The bindings are valid, and the shipped overlays keep to them.
set -euo pipefail
# shellcheck source=scripts/lib/suite.sh
. "$(dirname "$0")/../../scripts/lib/suite.sh"
enter_buildroot lint "$@"

BINDINGS=$TOP/Documentation/devicetree/bindings
SOURCE=$("$TOP/scripts/kernel" source)
SCHEMA=$SCRATCH/schema.json

# Prints the kernel's bindings that the files refer to, directly or not.
referenced() {
	local before=0 found=("$@")
	while ((${#found[@]} != before)); do
		before=${#found[@]}
		mapfile -t found < <(for file in "${found[@]}"; do
			echo "$file"
			sed -n 's/.*[$]ref: "\?\([^# ]*\.yaml\).*/\1/p' "$file" |
				sed -e "s|^[^/]|${file%/*}/&|" -e "s|^/schemas|$SOURCE/Documentation/devicetree/bindings|" |
				xargs -r realpath -qe || true
		done | sort -u)
	done
	printf '%s\n' "${found[@]}"
}

# compile SOURCE RESULT
compile() {
	cpp -nostdinc -undef -D__DTS__ -x assembler-with-cpp -I overlays/include -I "$SOURCE/include" \
		-I "$SOURCE/scripts/dtc/include-prefixes" "$1" | dtc -@ -q -I dts -O dtb -o "$2"
}

# Prints the source of an SoC's base tree, which the virtual board's data names.
base_of() {
	local name
	compile "tests/board/socs/$1.dtso" "$SCRATCH/data.dtbo"
	name=$(dtc -q -I dtb "$SCRATCH/data.dtbo" | sed -n 's/.*\bbase = "\(.*\)";/\1/p')
	if [[ $name == */* ]]; then
		echo "$SOURCE/arch/${name%%/*}/boot/dts/${name#*/}"
	else
		echo "tests/board/socs/$name"
	fi
}

# merge SOC OVERLAY RESULT: applies the SoC's overlay and then OVERLAY to the SoC's base tree.
merge() {
	compile "$(base_of "$1")" "$SCRATCH/base.dtb"
	compile "overlays/soc/$1.dtso" "$SCRATCH/soc.dtbo"
	compile "$2" "$SCRATCH/panel.dtbo"
	fdtoverlay -i "$SCRATCH/base.dtb" -o "$3" "$SCRATCH"/{soc,panel}.dtbo
}

# Prints what our bindings have against the trees. The tool's status says nothing.
complaints() {
	local ids
	ids=$(sed -n 's|^[$]id: .*/schemas/\(.*\.yaml\).*|\1|p' "$BINDINGS"/*.yaml | paste -sd:)
	dt-validate -s "$SCHEMA" -l "$ids" "$@" 2>&1
}

silent() {
	[[ -z $1 ]] || fail "$1"
}

# The tests run in the order of their names, and the others use this schema.
test_bindings_are_valid() {
	local files
	silent "$(dt-doc-validate "$BINDINGS"/*.yaml 2>&1 | grep -v 'Unresolvable reference' || true)"
	mapfile -t files < <(referenced "$BINDINGS"/*.yaml)
	dt-mk-schema -j -o "$SCHEMA" "${files[@]}"
}

test_examples_keep_to_the_bindings() {
	local binding
	rm -f "$SCRATCH"/example-*
	for binding in "$BINDINGS"/*.yaml; do
		dt-extract-example "$binding" >"$SCRATCH/example.dts"
		compile "$SCRATCH/example.dts" "$SCRATCH/example-${binding##*/}.dtb"
	done
	silent "$(complaints "$SCRATCH"/example-*)"
}

test_overlays_keep_to_the_bindings() {
	local overlay name
	rm -f "$SCRATCH"/tree-*
	for overlay in overlays/panels/*.dtso; do
		name=$(basename "$overlay" .dtso)
		merge "${name%%-*}" "$overlay" "$SCRATCH/tree-$name.dtb"
	done
	silent "$(complaints "$SCRATCH"/tree-*)"
}

test_wrong_properties_are_noticed() {
	printf '%s\n' '/dts-v1/; / { panel { compatible = "simple-panel"; rotation = <45>; }; };' >"$SCRATCH/wrong.dts"
	compile "$SCRATCH/wrong.dts" "$SCRATCH/wrong.dtb"
	complaints "$SCRATCH/wrong.dtb" >"$SCRATCH/wrong.txt"
	expect_text '45 is not one of' "$SCRATCH/wrong.txt"
}

run_tests "$@"
