// SPDX-License-Identifier: GPL-2.0

//! Encodings, images and limits.

use rkpanel::input::{MAX_DEPTH, MAX_SIZE};

use crate::{dtc, rkpanel, sample, scratch};

const COMMANDS: [(&str, &str); 6] = [
    ("seq -", "dsi.dtso"),
    ("seq -", "maker.txt"),
    ("seq -", "sunxi_panel.c"),
    ("import -", "fb-mipi.dtsi"),
    ("import -", "lcd_mipi.c"),
    ("import -", "sys_config.fex"),
];

fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}

/// Types `text` with a Chinese input method.
fn full_width(text: &str) -> String {
    let mut open = false;
    let typed = text.chars().map(|c| match c {
        '"' => {
            open = !open;
            if open {
                '\u{201c}'
            } else {
                '\u{201d}'
            }
        }
        ' ' => '\u{3000}',
        ';' | ',' | '(' | ')' | '=' | '<' | '>' | ':' | '{' | '}' => {
            char::from_u32(u32::from(c) + 0xfee0).unwrap()
        }
        _ => c,
    });
    typed.collect()
}

#[test]
fn every_way_of_saving_a_file_gives_the_same_result() {
    for (command, name) in COMMANDS {
        let clean = sample(name);
        let wanted = rkpanel(command, &clean);
        wanted.text();
        let text = clean
            .replace("made-up", "屏幕的")
            .replace("Made-up", "屏幕的");
        let gbk = |text: &str| encoding_rs::GBK.encode(text).0.into_owned();
        let variants = [
            ("BOM", format!("\u{feff}{text}").into_bytes()),
            ("CRLF", text.replace('\n', "\r\n").into_bytes()),
            ("CR", text.replace('\n', "\r").into_bytes()),
            (
                "UTF-16LE",
                utf16(&format!("\u{feff}{text}"), u16::to_le_bytes),
            ),
            (
                "UTF-16BE",
                utf16(&format!("\u{feff}{text}"), u16::to_be_bytes),
            ),
            ("unmarked UTF-16", utf16(&text, u16::to_le_bytes)),
            ("GBK", gbk(&text)),
            ("full width", full_width(&text).into_bytes()),
            ("full width in GBK", gbk(&full_width(&text))),
            (
                "capital hex",
                text.replace("0xb9", "0XB9")
                    .replace("b9 f1", "B9 F1")
                    .into_bytes(),
            ),
            (
                "Latin-1",
                clean
                    .bytes()
                    .map(|b| if b == b' ' { 0xa0 } else { b })
                    .chain(*b"// \xb0\n")
                    .collect(),
            ),
        ];
        for (variant, bytes) in variants {
            assert_eq!(rkpanel(command, bytes), wanted, "{name} as {variant}");
        }
    }
}

fn board(model: &str, sequence: &str) -> Vec<u8> {
    dtc(
        "-q",
        format!("/dts-v1/; / {{ model = \"{model}\"; {sequence} }};"),
    )
}

const SLEEP_OUT: &str = "panel { panel-init-sequence = [05 78 01 11]; };";

#[test]
fn a_tree_is_found_inside_images() {
    let tree = board("one", SLEEP_OUT);
    let wanted = rkpanel("seq -", &tree);
    assert!(wanted.text().contains("exit_sleep_mode"));

    // A kernel that mentions the magic number, the tree twice at odd offsets, and one with no panel.
    let kernel = b"ANDROID!\0\0\xd0\x0d\xfe\xed".repeat(20);
    let boot = [
        &kernel[..],
        b"RSCE\0",
        &tree,
        &[0; 7],
        &board("other", ""),
        &tree,
    ]
    .concat();
    let fit = format!(
        "/dts-v1/; / {{ images {{ fdt {{ data = [{}]; }}; }}; }};",
        rkpanel::seq::hex(&tree)
    );
    for image in [boot, dtc("-q", fit)] {
        let run = rkpanel("seq -", image);
        assert_eq!(run.text(), wanted.text());
        assert!(
            run.stderr.contains("read the device tree at byte"),
            "{}",
            run.stderr
        );
    }
}

#[test]
fn two_panels_in_an_image_need_a_choice() {
    let image = [
        board("one", SLEEP_OUT),
        board("two", &SLEEP_OUT.replace("11", "29")),
    ]
    .concat();
    rkpanel("seq -", &image).fails(2, "2: two, at byte");
    rkpanel("seq - --tree 3", &image).fails(2, "--tree 1 to 2");
    assert!(rkpanel("seq - --tree 2", &image)
        .text()
        .contains("set_display_on"));
}

#[test]
fn what_cannot_be_read_is_named() {
    let tree = board("one", SLEEP_OUT);
    rkpanel("seq -", &tree[..tree.len() - 9]).fails(2, "cut short");
    rkpanel("seq -", b"\x1f\x8b\x08\0\0\x01\x02").fails(2, "gzip");
    rkpanel("seq -", " \n").fails(2, "empty");
    rkpanel("seq absent.dts", "").fails(2, "absent.dts: No such file");

    let length = tree
        .windows(4)
        .position(|bytes| bytes == [5, 0x78, 1, 0x11])
        .unwrap()
        - 8;
    let mut damaged = tree;
    damaged[length] = 1;
    rkpanel("seq -", damaged).fails(2, "damaged in /panel");
}

#[test]
fn a_file_over_the_limit_is_refused() {
    let path = scratch("large").join("sparse.img");
    std::fs::File::create(&path)
        .unwrap()
        .set_len(MAX_SIZE as u64 + 1)
        .unwrap();
    let error = rkpanel::input::read(&path).unwrap_err();
    std::fs::remove_file(path).unwrap();
    assert!(error.to_string().contains("larger than 256 MiB"), "{error}");
}

#[test]
fn nesting_is_limited() {
    let nodes = |depth| {
        format!(
            "/dts-v1/; / {{ {} panel-init-sequence; {} }};",
            "a {".repeat(depth),
            "};".repeat(depth)
        )
    };
    rkpanel("seq -", nodes(MAX_DEPTH)).text();
    rkpanel("seq -", dtc("-q", nodes(MAX_DEPTH))).text();

    let deep = |open: &str, close: &str| format!("{}1{}", open.repeat(5000), close.repeat(5000));
    let chain = Vec::from_iter((0..100).map(|i| format!("#define M{i} M{}\n", i + 1))).concat();
    let inputs = [
        nodes(MAX_DEPTH + 1),
        format!("/dts-v1/; / {{ a = <{}>; }};", deep("(", ")")),
        format!("/dts-v1/; / {{ a = <({})>; }};", deep("~", "")),
        format!("{chain}/dts-v1/; / {{ a = <M0>; }};"),
        deep("#if 1\n", "\n#endif"),
        format!("write_cmd({});", deep("1 + ", "")),
        format!("{} write_cmd(1);", "if (1)".repeat(5000)),
        "void f(void) { f(); } f();".to_owned(),
    ];
    for input in inputs
        .map(String::into_bytes)
        .into_iter()
        .chain([dtc("-q", nodes(MAX_DEPTH + 1))])
    {
        rkpanel("seq -", input).fails(2, "nested more than 64 deep");
    }
}

#[test]
fn includes_are_followed_and_limited() {
    let directory = scratch("includes");
    let write = |name: &str, text: &str| std::fs::write(directory.join(name), text).unwrap();
    let tree = |name: &str| rkpanel::input::Source::new(directory.join(name)).tree();
    write("size.h", "#define WIDTH 640\n");
    write(
        "panel.dtsi",
        "#include \"size.h\"\n/ { hactive = <WIDTH>; };\n",
    );
    write(
        "board.dts",
        "/include/ \"panel.dtsi\"\n#include \"soc.dtsi\"\n",
    );
    let board = tree("board.dts").unwrap();
    assert_eq!(board.root().u32("hactive"), Some(640));
    assert!(board.notes()[0].contains("soc.dtsi was not found"));

    write("panel.dtsi", "\n\n/ { a = <1> };\n");
    assert!(tree("board.dts")
        .unwrap_err()
        .to_string()
        .contains("panel.dtsi:3: expected `;`"));
    write("loop.dts", "#include \"loop.dts\"\n");
    assert!(tree("loop.dts")
        .unwrap_err()
        .to_string()
        .contains("includes are nested"));
}

#[test]
fn the_manual_and_completions_cover_the_subcommands() {
    for what in ["man", "bash", "fish", "zsh"] {
        let run = rkpanel(&format!("generate {what}"), "");
        for word in ["check", "import", "calc", "function", "gpio"] {
            assert!(run.text().contains(word), "{word} in {what}");
        }
    }
    rkpanel("seq", "").fails(2, "Usage");
}
