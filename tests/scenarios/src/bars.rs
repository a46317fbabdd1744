// SPDX-License-Identifier: GPL-2.0

//! Pictures that tests expect.

use crate::Picture;

/// Returns `modetest`'s SMPTE bars.
pub fn smpte(width: u32, height: u32) -> Picture {
    const BLACK: [u8; 3] = [19; 3];
    // White, yellow, cyan, green, magenta, red and blue at 75%: a count in green, red and blue.
    let bar = |index: u32| [2, 4, 1].map(|bit| if (7 - index) & bit != 0 { 192 } else { 0 });
    let (squares, steps) = (width * 5 / 7, width * 6 / 7);
    Picture::from_fn(width, height, |x, y| match x * 7 / width {
        index if y < height * 6 / 9 => bar(index),
        index if y < height * 7 / 9 && index % 2 == 0 => bar(6 - index),
        _ if y < height * 7 / 9 || x >= steps => BLACK,
        _ if x < squares => {
            [[0, 33, 76], [255; 3], [50, 0, 106], BLACK][(x * 4 / squares) as usize]
        }
        _ => [[9; 3], BLACK, [29; 3], BLACK][((x - squares) * 3 / (width / 7)) as usize],
    })
}

/// Returns `picture` cut to so many bits of red, green and blue, and widened again by repeating
/// them, as the board's panels do.
pub fn quantise(picture: &Picture, bits: [u32; 3]) -> Picture {
    picture.map(|pixel| {
        [0, 1, 2].map(|c| {
            let kept = u32::from(pixel[c]) >> (8 - bits[c]) << (8 - bits[c]);
            (kept | (kept >> bits[c])) as u8
        })
    })
}
