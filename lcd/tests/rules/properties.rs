// SPDX-License-Identifier: GPL-2.0

//! Seeded property tests.

use crate::{dsi, mcu, sequence};
use lcd::{num, sequence::Bus, soc, BusFormat};

/// SplitMix64.
struct Random(u64);

impl Random {
    fn next(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let z = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        z ^ (z >> 31)
    }

    fn below(&mut self, bound: usize) -> usize {
        self.next() as usize % bound
    }

    /// Returns a number of any magnitude.
    fn wide(&mut self) -> u64 {
        self.next() >> self.below(64)
    }

    fn bytes(&mut self, max_len: usize) -> Vec<u8> {
        let len = self.below(max_len + 1);
        (0..len).map(|_| self.next() as u8).collect()
    }
}

#[test]
fn division_agrees_with_the_operator() {
    let mut random = Random(1);
    for _ in 0..100_000 {
        let (a, b) = (random.wide(), random.wide());
        assert_eq!(num::div(a, b), a.checked_div(b).unwrap_or(u64::MAX));
    }
    assert_eq!(num::div(u64::MAX, 1), u64::MAX);
    assert_eq!(num::mul_div_ceil(u32::MAX, u32::MAX, u32::MAX), u32::MAX);
}

#[test]
fn thousandths_read_back() {
    for value in (0..3000).chain([u32::MAX]) {
        let shown: f64 = num::Milli(value).to_string().parse().unwrap();
        assert_eq!((shown * 1000.0).round() as u32, value);
    }
}

#[test]
fn records_read_back_and_any_cut_inside_one_is_refused() {
    let mut random = Random(2);
    for _ in 0..2000 {
        let records: Vec<_> = (0..=random.below(6))
            .map(|_| (random.below(3) as u8, random.next() as u8, random.bytes(9)))
            .collect();
        let (mut bytes, mut starts) = (Vec::new(), Vec::new());
        for (kind, delay, payload) in &records {
            starts.push(bytes.len());
            bytes.extend([*kind, *delay, payload.len() as u8]);
            bytes.extend(payload);
        }
        let parsed = sequence::check(&bytes, Bus::Mcu).clean();
        let read = parsed
            .records()
            .map(|r| (r.kind, r.delay_ms, r.payload.to_vec()));
        assert_eq!(read.collect::<Vec<_>>(), records);

        let cut = random.below(bytes.len());
        let start = starts.iter().rfind(|&&start| start <= cut).unwrap();
        match sequence::check(&bytes[..cut], Bus::Mcu) {
            verdict if *start == cut => drop(verdict.clean()),
            verdict => verdict.refused(&format!("byte {start}: ")),
        }
    }
}

#[test]
fn the_pix_total_that_a_refusal_offers_is_the_largest_that_works() {
    let mut random = Random(3);
    for _ in 0..300 {
        let format = [BusFormat::Rgb565, BusFormat::Rgb3x8][random.below(2)];
        let clock_hz = 2_500_000 + random.below(7_000_000) as u32;
        let with = |pix_total| mcu::drive(&mcu::board("rv1106", format, clock_hz, pix_total));
        let largest = lcd::mcu::largest_pix_total(clock_hz / 1000, format, 150_000).unwrap();
        assert!(with(largest).clean().1 <= 150_000);
        with(largest + 1).refused(&format!("that works is {largest};"));
    }
}

#[test]
fn an_accepted_lane_rate_carries_the_pixels_within_the_phy_limit() {
    let mut random = Random(4);
    let mut accepted = 0;
    for _ in 0..2000 {
        let soc = soc::ALL[random.below(soc::ALL.len())];
        let Some(limits) = &soc.dsi else { continue };
        let (clock_khz, lanes) = (1 + random.below(250_000) as u32, 1 + random.below(2) as u32);
        let format = random.below(4);
        let mut tree = dsi::board(soc.ids[0], clock_khz * 1000);
        tree.cells("/dsi/panel@0", "dsi,lanes", &[lanes])
            .cells("/dsi/panel@0", "dsi,format", &[format as u32])
            .cells(
                "/dsi/panel@0",
                "dsi,flags",
                &[1 + 2 * random.below(2) as u32],
            );
        let needed = clock_khz * [24, 24, 18, 16][format];
        match dsi::drive(&tree).result {
            Ok((_, rate)) => {
                accepted += 1;
                assert!(rate.pll.kbps * lanes >= needed);
                assert!(rate.pll.kbps <= limits.max_mbps * 1000);
            }
            Err(why) if why.contains("byte clocks") => assert!(clock_khz < 2000),
            Err(_) => assert!(needed > (limits.max_mbps - 12) * 1000 * lanes),
        }
    }
    assert!(accepted > 200);
}

/// `judge` asserts that a refusal comes with exactly one error, and overflow checks are on.
#[test]
fn a_mutated_tree_never_panics_and_every_refusal_has_a_reason() {
    const ADDED: [&str; 8] = [
        "status",
        "reg",
        "bus-format",
        "mcu-cs-pst",
        "panel-init-sequence",
        "panel-frame-sequence",
        "rockchip,lane-rate",
        "rockchip,dual-channel",
    ];
    let mut random = Random(5);
    let mut verdicts = [0; 2];
    for round in 0..6000 {
        let mut tree = match round % 2 {
            0 => mcu::board("rk3506", BusFormat::Rgb565, 10_453_500, 5),
            _ => dsi::board("rk3399", 58_200_000),
        };
        for _ in 0..=random.below(3) {
            let (path, properties) = tree.nodes[random.below(tree.nodes.len())].clone();
            let name = match properties.keys().nth(random.below(properties.len() + 1)) {
                Some(name) => name,
                None => ADDED[random.below(ADDED.len())],
            };
            match random.below(5) {
                0 => tree.remove(&path, name),
                1 => tree.bytes(&path, name, &random.bytes(13)),
                2 => tree.cells(&path, name, &[random.below(24) as u32]),
                3 => tree.cells(&path, name, &[u32::MAX]),
                _ => tree.cells(&path, name, &[random.wide() as u32]),
            };
        }
        let accepted = match round % 2 {
            0 => mcu::drive(&tree).result.is_ok(),
            _ => dsi::drive(&tree).result.is_ok(),
        };
        verdicts[usize::from(accepted)] += 1;
    }
    assert!(verdicts.iter().all(|&count| count > 500), "{verdicts:?}");
}
