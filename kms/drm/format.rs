// SPDX-License-Identifier: GPL-2.0

//! The linear pixel formats.
//!
//! C header: [`include/uapi/drm/drm_fourcc.h`](srctree/include/uapi/drm/drm_fourcc.h)

/// Packs four characters as `fourcc_code()` does.
const fn fourcc(code: &[u8; 4]) -> u32 {
    u32::from_le_bytes(*code)
}

/// A `DRM_FORMAT_*`, by the same name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u32)]
#[expect(missing_docs)]
pub enum Format {
    Xrgb8888 = fourcc(b"XR24"),
    Argb8888 = fourcc(b"AR24"),
    Xbgr8888 = fourcc(b"XB24"),
    Abgr8888 = fourcc(b"AB24"),
    Rgb888 = fourcc(b"RG24"),
    Bgr888 = fourcc(b"BG24"),
    Rgb565 = fourcc(b"RG16"),
    Bgr565 = fourcc(b"BG16"),
    Nv12 = fourcc(b"NV12"),
    Nv21 = fourcc(b"NV21"),
    Nv16 = fourcc(b"NV16"),
    Nv61 = fourcc(b"NV61"),
    Nv24 = fourcc(b"NV24"),
    Nv42 = fourcc(b"NV42"),
}

impl Format {
    /// Every format, RGB first.
    pub const ALL: &'static [Self] = &[
        Self::Xrgb8888,
        Self::Argb8888,
        Self::Xbgr8888,
        Self::Abgr8888,
        Self::Rgb888,
        Self::Bgr888,
        Self::Rgb565,
        Self::Bgr565,
        Self::Nv12,
        Self::Nv21,
        Self::Nv16,
        Self::Nv61,
        Self::Nv24,
        Self::Nv42,
    ];

    /// The RGB formats.
    pub const RGB: &'static [Self] = Self::ALL.split_at(8).0;

    pub(super) fn from_fourcc(code: u32) -> Option<Self> {
        Self::ALL
            .iter()
            .copied()
            .find(|format| *format as u32 == code)
    }

    /// Returns the size of a pixel in the first buffer. A chroma pair, in the second, takes two.
    pub const fn bytes_per_pixel(self) -> u32 {
        match self {
            Self::Xrgb8888 | Self::Argb8888 | Self::Xbgr8888 | Self::Abgr8888 => 4,
            Self::Rgb888 | Self::Bgr888 => 3,
            Self::Rgb565 | Self::Bgr565 => 2,
            _ => 1,
        }
    }

    /// Returns how many columns and rows share a chroma pair, if this is a YUV format.
    pub const fn subsampling(self) -> Option<(u32, u32)> {
        match self {
            Self::Nv12 | Self::Nv21 => Some((2, 2)),
            Self::Nv16 | Self::Nv61 => Some((2, 1)),
            Self::Nv24 | Self::Nv42 => Some((1, 1)),
            _ => None,
        }
    }

    /// Returns whether this is a YUV format.
    pub const fn is_yuv(self) -> bool {
        self.subsampling().is_some()
    }

    /// Returns whether each pixel has an alpha value.
    pub const fn has_alpha(self) -> bool {
        matches!(self, Self::Argb8888 | Self::Abgr8888)
    }

    /// Returns whether red is in the lowest bits of a pixel.
    pub const fn is_bgr(self) -> bool {
        matches!(
            self,
            Self::Xbgr8888 | Self::Abgr8888 | Self::Bgr888 | Self::Bgr565
        )
    }

    /// Returns whether Cr comes before Cb.
    pub const fn is_cr_first(self) -> bool {
        matches!(self, Self::Nv21 | Self::Nv61 | Self::Nv42)
    }
}
