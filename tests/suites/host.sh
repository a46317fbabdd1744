#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The tests of the host crates, which need no kernel to run.
set -euo pipefail
# shellcheck source=scripts/lib/suite.sh
. "$(dirname "$0")/../../scripts/lib/suite.sh"
enter_buildroot base "$@"

cd "$TOP"
cargo test --locked --no-fail-fast --workspace --exclude scenarios -- --show-output
