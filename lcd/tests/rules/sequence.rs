// SPDX-License-Identifier: GPL-2.0

use crate::fixture::*;
use lcd::{
    sequence::{Bus, Word, MAX_LEN},
    Place, Sequence,
};

pub fn check(bytes: &[u8], bus: Bus) -> Verdict<Sequence<&[u8]>> {
    judge(|sink| Sequence::new(bytes, bus, Place::setting("seq"), sink))
}

#[test]
fn every_payload_byte_is_a_word() {
    let bytes = [0, 5, 1, 0x2a, 1, 7, 2, 0xaa, 0xbb, 2, 0, 1, 0x0a, 0, 9, 0];
    let borrowed = check(&bytes, Bus::Mcu).clean();
    let owned = borrowed.copy_with(|b| Ok::<_, ()>(b.to_vec())).unwrap();
    let words: Vec<_> = owned.records().flat_map(|record| record.words()).collect();
    assert_eq!(
        words,
        [
            Word::Command(0x2a),
            Word::Data(0xaa),
            Word::Data(0xbb),
            Word::Read
        ]
    );
    assert_eq!(owned.delay_ms(), 21);
}

#[test]
fn the_length_picks_the_dsi_packet() {
    for (kind, len, sent) in [
        (0x15, 1, 0x05),
        (0x39, 2, 0x15),
        (0x15, 44, 0x39),
        (0x29, 0, 0x03),
        (0x23, 1, 0x13),
        (0x29, 2, 0x23),
        (0x13, 3, 0x29),
        (0x32, 0, 0x32),
        (0x22, 0, 0x22),
        (0x07, 1, 0x07),
        (0x0a, 88, 0x0a),
    ] {
        let bytes = [vec![kind, 0, len], vec![1; len.into()]].concat();
        let sequence = check(&bytes, Bus::Dsi).clean();
        let packet = sequence.records().next().unwrap().packet();
        assert_eq!(packet.data_type(), Some(sent), "{kind:#x} with {len}");
    }
    check(&[5, 9, 0, 5, 9, 0], Bus::Dsi).warned("only waits");
    check(&[5, 255, 1, 0x11, 5, 45, 0], Bus::Dsi).clean();
}

#[test]
fn faults_give_their_offset() {
    check(&[0, 0, 1, 9, 1, 0, 2, 9], Bus::Mcu).refused("seq: byte 4: record 2 is truncated");
    check(&[0, 0, 1, 9, 1, 0], Bus::Mcu).refused("byte 4: 2 trailing bytes");
    check(&[0, 0, 1, 9, 3, 0, 0], Bus::Mcu).refused("byte 4: record 2 has the unknown type 0x03");
    check(&[2, 0, 1, 9], Bus::Spi).refused("byte 0: record 1 has the unknown type 0x02");
    check(&[6, 0, 1, 9], Bus::Dsi).refused("unknown type 0x06");
    check(&[7, 0, 0], Bus::Dsi).refused("has no payload");
    check(&[&[0x0a, 0, 129][..], &[0; 129]].concat(), Bus::Dsi).refused("of 129 bytes");
}

#[test]
fn the_limit_is_64_kib() {
    let mut bytes = [0, 0, 1, 0].repeat(MAX_LEN / 4);
    assert_eq!(check(&bytes, Bus::Spi).clean().records().count(), 16384);
    bytes.extend([0, 0, 0]);
    check(&bytes, Bus::Spi).refused("byte 65536: the sequence is 65539 bytes long");
}
