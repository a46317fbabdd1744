// SPDX-License-Identifier: GPL-2.0

//! The guest's KMS client. It lives in this package so that Cargo builds it for every scenario.

fn main() -> anyhow::Result<()> {
    guest::main()
}
