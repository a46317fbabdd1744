# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# What every script shares: the cache, progress messages and locking.

shopt -s inherit_errexit

TOP=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
CACHE=${RKDRM_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/rockchip-drm-rs}
mkdir -p "$CACHE/logs" "$CACHE/locks"
CACHE=$(cd "$CACHE" && pwd)

die() {
	echo "${0##*/}: $*" >&2
	exit 1
}

# Prints a short digest of standard input.
digest() {
	sha256sum | cut -c1-12
}

# Prints the files' lines without comments and blanks.
uncommented() {
	sed -e 's/[[:space:]]*#.*//' -e '/^$/d' "$@"
}

# Where this checkout's build products go.
# shellcheck disable=SC2034 # The scripts that source this use it.
WORK=$CACHE/work/$(basename "$TOP")-$(digest <<<"$TOP")

# locked NAME COMMAND...: runs COMMAND while no other process holds NAME.
locked() {
	local name=$1
	shift
	(
		flock 9
		"$@" 9>&-
	) 9>"$CACHE/locks/${name//\//-}"
}

# Shows progress on standard error, or on the descriptor that RKDRM_PROGRESS names.
progress() {
	local descriptor=${RKDRM_PROGRESS:-2}
	[[ -e /dev/fd/$descriptor ]] || descriptor=2
	echo "$*" >&"$descriptor"
}

# step LOG TITLE COMMAND...: runs COMMAND with its output in a log. A step that takes a while
# shows progress; one that fails shows the reason and the log's path, and ends the script.
step() {
	local log=$CACHE/logs/${1//\//-}.log title=$2 start=$SECONDS shown=-1 job
	shift 2
	("$@") >"$log" 2>&1 </dev/null &
	job=$!
	while kill -0 "$job" 2>/dev/null; do
		sleep "0.$((SECONDS - start < 2 ? 1 : 5))"
		if ((shown < 0 && SECONDS - start >= 2)); then
			progress "==> $title"
			shown=$SECONDS
		elif ((shown >= 0 && SECONDS - shown >= 30)); then
			progress "    $((SECONDS - start)) s: $(tail -n 1 "$log" | cut -c1-80)"
			shown=$SECONDS
		fi
	done
	wait "$job" && return
	{ grep -m 3 -A 20 -E '^(error|E:)|(error|ERROR|Error)[: ]' "$log" || tail -n 20 "$log"; } >&2
	die "failed: $title; the log is $log"
}

# enter_buildroot GROUPS ARGUMENT...: restarts this script inside the build root, with the
# comma-separated package groups installed, unless it already runs there.
enter_buildroot() {
	local groups=$1
	shift
	[[ -n ${RKDRM_BUILDROOT:-} ]] || exec "$TOP/scripts/buildroot" --with "$groups" "$0" "$@"
}
