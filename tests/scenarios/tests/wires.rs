// SPDX-License-Identifier: GPL-2.0

//! sigrok's protocol decoders, which know nothing of this project, read the board's traces of the
//! MCU and SPI wires back to the panel's sequences.

use scenarios::{packages, Run, Scenario};
use std::process::Command;

const DATA: u32 = 0x100;

const SEQUENCES: &str = "
    panel-init-sequence = [
        00 00 01 e0  01 00 04 00 ff a5 5a  00 00 01 3a  01 00 01 66
        00 78 01 11  00 14 01 29  00 00 01 2c
    ];
    panel-exit-sequence = [00 0a 01 28  00 78 01 10  00 00 01 00];";

/// The same, a word each, with D/C in bit 8.
#[rustfmt::skip]
const WORDS: [u32; 13] = [
    0xe0, DATA, DATA | 0xff, DATA | 0xa5, DATA | 0x5a, 0x3a, DATA | 0x66,
    0x11, 0x29, 0x2c,
    0x28, 0x10, 0x00,
];

/// Runs a shipped overlay with the sequences above, and traces the wires.
fn trace(soc: &str, overlay: &str) -> Run {
    packages("sigrok");
    Scenario::new(soc)
        .overlay_file(format!("overlays/panels/{soc}-{overlay}.dtso"))
        .overlay(format!("&panel {{ {SEQUENCES} }};"))
        .overlay("&{/virtual-board} { vcd = <1>; };")
        .run()
}

/// Returns the words that `decoder` finds in a trace, as its annotations of one class.
fn decode(run: &Run, file: &str, decoder: &str, class: &str) -> Vec<u32> {
    let output = Command::new("sigrok-cli")
        .args(["-I", "vcd:compress=1000", "-P", decoder, "-A", class, "-i"])
        .arg(run.path(file))
        .output()
        .expect("sigrok-cli");
    let (text, errors) = (
        String::from_utf8_lossy(&output.stdout),
        String::from_utf8_lossy(&output.stderr),
    );
    assert!(!text.is_empty(), "sigrok-cli found nothing: {errors}");
    let word = |line: &str| u32::from_str_radix(line.rsplit(' ').next()?, 16).ok();
    text.lines().map(|line| word(line).expect(line)).collect()
}

#[test]
fn the_mcu_bus_decodes_to_the_sequences() {
    let run = trace("rv1103", "mcu-rgb3x8");
    let bus = |pins: &str| {
        let decoder = format!("parallel:clk=wrn:clock_edge=rising:{pins}");
        decode(&run, "mcu.vcd", &decoder, "parallel=items")
    };
    let bytes = bus("d0=d0:d1=d1:d2=d2:d3=d3:d4=d4:d5=d5:d6=d6:d7=d7");
    // With chip select as bit 1, a strobe while the panel is not selected spoils the word.
    let control = bus("d0=rs:d1=csn");
    let join = |(byte, control): (u32, u32)| (control << 8) | byte;
    let words: Vec<_> = bytes.into_iter().zip(control).map(join).collect();
    // This decoder reports a word at the next strobe, so never the last: a no-operation.
    assert_eq!(words, WORDS[..WORDS.len() - 1]);
}

fn assert_spi_decodes(run: &Run) {
    let decoder = "spi:cs=csn:clk=scl:mosi=sda:cpol=1:cpha=1:wordsize=9";
    assert_eq!(decode(run, "spi.vcd", decoder, "spi=mosi-data"), WORDS);
}

#[test]
fn spi_from_a_controller_decodes_to_the_sequences() {
    assert_spi_decodes(&trace("rv1106", "spi-rgb666"));
}

#[test]
fn spi_from_the_panels_own_pins_decodes_to_the_sequences() {
    assert_spi_decodes(&trace("rk3308", "spi-old-form"));
}
