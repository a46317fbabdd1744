// SPDX-License-Identifier: GPL-2.0

//! The overlay writer and the terminal.

use rkpanel::overlay::{Description, Link, Node, Target, Value};
use rkpanel::seq::Bus;
use rkpanel::tree::dtb;

use crate::{dtc, hex, panel, rkpanel, run};

const HOSTILE: &str =
    "x\"; */ }; /include/ \"y\" \u{ff0a}\u{ff0f} /* \\\n#include <z>\x1b[2J\u{202e}\\";

#[test]
fn every_link_compiles_without_a_warning() {
    for (link, path) in [
        (Link::Rgb, "/panel"),
        (Link::Lvds, "/panel"),
        (Link::Mcu, "&rgb/mcu-panel"),
        (Link::Dsi, "&dsi/panel@0"),
        (Link::Spi(Target::label("spi1")), "&spi1/panel@0"),
    ] {
        let mut description = Description::new("test", link);
        description
            .timings
            .push(Node::new("timing0").with("hactive", 1));
        // A malformed sequence keeps its bytes too.
        description.panel.set(
            "s",
            Value::Sequence(Bus::Mcu, vec![0, 0, 1, 0x3a, 1, 9, 1, 0x55, 7]),
        );
        let compiled = run("dtc", &["-@"], description.to_string());
        assert_eq!((compiled.status, compiled.stderr.as_str()), (0, ""));

        let tree = dtb::parse(&compiled.stdout).unwrap();
        let panel = panel(&tree);
        assert_eq!(
            (panel.path().as_str(), hex(panel, "s").as_str()),
            (path, "00 00 01 3a 01 09 01 55 07")
        );
        let endpoint = panel.child("port").unwrap().child("endpoint").unwrap();
        assert_eq!(
            endpoint
                .follow("remote-endpoint")
                .unwrap()
                .follow("remote-endpoint"),
            Some(endpoint)
        );
    }
}

#[test]
fn text_from_the_input_stays_text() {
    let describe = |text: &str| {
        let mut description = Description::new(text, Link::Rgb);
        description.lose(text);
        description.panel.set("label", text).comment(text);
        description.panel.set(text, Value::reference(text));
        description
            .fragment(Target::Path(text.replace('/', "")))
            .children
            .push(Node::new(text));
        description.to_string()
    };
    let source = describe(HOSTILE);
    assert!(!source.contains(['\x1b', '\u{202e}']));

    let harmless = dtb::parse(&dtc("-q -@", describe("x"))).unwrap();
    let preprocessed = run(
        "gcc",
        &["-E", "-P", "-undef", "-x", "assembler-with-cpp", "-"],
        &source,
    );
    let folded = rkpanel::input::text::decode(source.as_bytes()).unwrap();
    for source in [&source, preprocessed.text(), &folded] {
        let tree = dtb::parse(&dtc("-q -@", source)).unwrap();
        assert_eq!(panel(&tree).string("label"), Some(HOSTILE));
        assert_eq!(tree.nodes().count(), harmless.nodes().count());
    }
}

#[test]
fn names_cannot_act_on_the_terminal() {
    let mut blob = dtc(
        "-q",
        "/dts-v1/; / { abcdefgh { panel-init-sequence = [05]; }; };",
    );
    let name = blob
        .windows(8)
        .position(|bytes| bytes == b"abcdefgh")
        .unwrap();
    blob[name..][..8].copy_from_slice(b"\x1b[2J\n*/x");
    for input in [blob, b"write_cmd(\x1b[2J);".to_vec()] {
        let run = rkpanel("seq -", input);
        let all = format!("{}{}", String::from_utf8_lossy(&run.stdout), run.stderr);
        assert!(all.contains("\\u001b[2J") && !all.contains('\x1b'), "{all}");
    }
}
