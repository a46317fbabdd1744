// SPDX-License-Identifier: GPL-2.0

//! The source parser and the overlay logic, against `dtc` and `cpp`.

use std::collections::BTreeSet;

use rkpanel::tree::{dtb, Tree};

use crate::{dtc, gpio, hex, outside, run, sample};

/// Lists every property, with paths in place of the phandles at the places that `guide` knows.
fn contents(tree: &Tree, guide: &Tree) -> BTreeSet<String> {
    let mut lines = BTreeSet::new();
    for node in tree.nodes().filter(|node| !node.path().starts_with("/__")) {
        lines.insert(node.path());
        let twin = guide
            .nodes()
            .find(|twin| twin.name() == node.name() && twin.path() == node.path());
        for property in node
            .properties()
            .iter()
            .filter(|property| property.name != "phandle")
        {
            let twin = twin
                .iter()
                .flat_map(|twin| twin.properties())
                .find(|p| p.name == property.name);
            let (mut value, mut targets) = (property.value.clone(), Vec::new());
            for &offset in twin.iter().flat_map(|twin| &twin.references) {
                let cell = value[offset..].first_chunk_mut().unwrap();
                targets.push(
                    tree.by_phandle(u32::from_be_bytes(std::mem::take(cell)))
                        .unwrap(),
                );
            }
            lines.insert(format!(
                "{node}: {} = {value:x?} {targets:?}",
                property.name
            ));
        }
    }
    lines
}

#[track_caller]
fn assert_as_dtc(source: &str) {
    let ours = Tree::parse(source).unwrap();
    let arguments = [
        "-E",
        "-P",
        "-undef",
        "-nostdinc",
        "-x",
        "assembler-with-cpp",
        "-",
    ];
    let blob = dtc("-q -@", run("gcc", &arguments, source).text());
    assert_eq!(
        contents(&ours, &ours),
        contents(&dtb::parse(&blob).unwrap(), &ours)
    );
    let decompiled =
        Tree::parse(std::str::from_utf8(&dtc("-q -I dtb -O dts", blob)).unwrap()).unwrap();
    assert_eq!(contents(&ours, &ours), contents(&decompiled, &ours));
}

#[test]
fn source_means_what_it_means_to_dtc() {
    assert_as_dtc(
        r#"/dts-v1/;
/memreserve/ 0x1000 0x100;
#define TWICE(x) ((x) * 2)
#define NODE(n, ...) node##n: part@n { list = __VA_ARGS__; name-text = #n; }
#define SELF SELF
#if defined(TWICE) && TWICE(2) == 4 && !defined NOTHING
#define N 010
#elif 1
#error not this one
#else
#define N 2
#endif
/ {
	#address-cells = <1>;
	numbers = <N 0xFfUL 'a' '\n' (-1) (1 << 4 | 3) (7 / 2 % 2) (1 ? 2 : 3) TWICE(TWICE(3)) (~0 & 5 ^ 1)>;
	sizes = /bits/ 8 <1 (-2)>, /bits/ 16 <0x1234>, /bits/ 64 <0x100000000>;
	mixed = "a\tb\x41\101\"", [0a0B 1e 2f], start: <&later 1 &{/first/inner}> end:;
	SELF,odd_name+1.x;
	path = &later, "after";
	one: two: first { gone; kept = <1>; inner { }; doomed { x = <&one>; }; };
	NODE(3, <1>, <2>);
	later: second { };
	third: third { };
};
&one { /delete-property/ gone; kept = <2>; /delete-node/ doomed; added { }; };
/ { first { inner { deep = <&node3>; }; }; };
/delete-node/ &third;
"#,
    );
}

#[test]
fn overlays_read_alike_as_source_compiled_and_decompiled() {
    let body = "a = <1 &gpio0 &mine>; mine: child { b = <&mine>; };";
    assert_as_dtc(&format!("/dts-v1/; /plugin/; &dsi {{ {body} }}; &dsi {{ c; }}; &{{/}} {{ d {{ }}; }}; &{{/soc/x@1}} {{ e; }};"));
    assert_as_dtc(&format!(
        "/dts-v1/; /plugin/; / {{ fragment@0 {{ target = <&dsi>; __overlay__ {{ {body} }}; }}; }};"
    ));
}

#[test]
fn vendor_names_are_built_in() {
    let tree = Tree::parse(&sample("dsi.dtso")).unwrap();
    let panel = tree.by_label("dsi").unwrap().child("panel").unwrap();
    assert!(tree.is_overlay() && panel.parent().unwrap().is_external());
    assert_eq!(panel.u32("dsi,flags"), Some(0x803));
    assert_eq!(gpio(panel, "reset-gpios"), ("gpio3", 16, 1));
}

#[test]
fn built_in_names_agree_with_the_shipped_headers() {
    let headers = std::fs::read_dir(crate::data(
        "../../../../overlays/include/dt-bindings/display",
    ));
    let text: String = headers
        .unwrap()
        .map(|entry| std::fs::read_to_string(entry.unwrap().path()).unwrap())
        .collect();
    let defined = text
        .lines()
        .filter_map(|line| line.strip_prefix("#define ")?.split_whitespace().next());
    let names: Vec<&str> = defined.filter(|name| !name.starts_with('_')).collect();
    assert!(names.len() > 30);
    for name in names {
        let value = |prefix: &str| {
            Tree::parse(&format!("{prefix}\ndsi,x = <{name}>;"))
                .unwrap()
                .root()
                .u32("dsi,x")
                .unwrap()
        };
        let (theirs, ours) = (value(&text), value(""));
        assert_eq!(theirs, ours, "{name}");
    }
}

#[test]
fn an_overlay_applies_by_label_and_path() {
    let base = dtb::parse(&dtc(
        "-q -@",
        "/dts-v1/; / { dsi: host { old = <1>; }; gpio0: pins { }; bus { }; };",
    ))
    .unwrap();
    let overlay = Tree::parse(
        "&dsi { old = <2>; p: panel { reset = <&gpio0 &absent &p>; }; }; &{/bus} { x = <&p>; };",
    )
    .unwrap();
    let tree = base.apply(&overlay).unwrap();
    let panel = tree.by_path("/host/panel").unwrap();
    let targets: Vec<String> = panel
        .cells("reset")
        .unwrap()
        .iter()
        .map(|&p| tree.by_phandle(p).unwrap().path())
        .collect();
    assert_eq!(targets, ["/pins", "&absent", "/host/panel"]);
    assert_eq!(tree.by_path("/bus").unwrap().follow("x"), Some(panel));
    assert_eq!(tree.by_label("dsi").unwrap().u32("old"), Some(2));
}

#[test]
fn decompiled_sequences_keep_their_bytes() {
    for (value, bytes) in [
        ("<0x5780111 0x5140129>", "05 78 01 11 05 14 01 29"),
        (r#""\x15\0\x02", "6""#, "15 00 02 00 36 00"),
        // Not an octal escape: dtc writes none.
        (r#""9\03a""#, "39 00 33 61 00"),
    ] {
        let tree = Tree::parse(&format!("/ {{ s = {value}; phandle = <1>; }};")).unwrap();
        assert_eq!(hex(tree.root(), "s"), bytes);
    }
}

#[test]
fn an_undefined_name_matters_only_in_a_panel() {
    let tree =
        Tree::parse("/ { keys { code = <KEY_POWER>; label = \"7\u{201d} LCD\"; }; };").unwrap();
    let keys = tree.by_path("/keys").unwrap();
    assert_eq!(
        (keys.property("code"), keys.string("label")),
        (None, Some("7\u{201d} LCD"))
    );
    assert!(tree.notes()[0].contains("KEY_POWER"));

    let error = Tree::parse("/ { panel {\n reset-gpios = <&gpio0 RK_PE1 0>; }; };").unwrap_err();
    assert!(
        error
            .to_string()
            .starts_with("-:2: `RK_PE1` is not defined"),
        "{error}"
    );
}

#[test]
fn slips_are_reported_on_their_line() {
    for (source, line, message) in [
        ("/ {\n a = <1>\n b = <2>;\n};", 2, "expected `;`"),
        ("/ {\n s = [05 0x11];\n};", 2, "two hex digits"),
        ("/ {\n s = [05\n 1];\n};", 3, "two hex digits"),
        ("/ {\n a = <0x100000000>;\n};", 2, "does not fit"),
        ("/ {\n a = <(1 / 0)>;\n};", 2, "division by zero"),
        ("/ {\n a = \"open;\n};", 2, "not closed"),
        ("/ {\n n {\n};", 1, "never closed"),
        ("/ {\n &rgb { };\n};", 2, "inside another node"),
        ("&x { };\n/ { x: b { }; };", 2, "comes before the node"),
        ("\n/* open", 2, "never closed"),
        ("#define A <08>\n\n/ { a = A; };", 3, "not a number"),
    ] {
        let error = Tree::parse(source).unwrap_err();
        assert!(
            error.line() == Some(line) && error.to_string().contains(message),
            "{error}"
        );
    }
}

#[test]
fn stock_trees_read_alike_compiled_and_decompiled() {
    let Some(corpus) = outside("RKDRM_CORPUS") else {
        return;
    };
    let files: Vec<_> = std::fs::read_dir(corpus.join("stock")).unwrap().collect();
    assert!(!files.is_empty());
    let empty = Tree::parse("").unwrap();
    for file in files {
        let path = file.unwrap().path();
        let blob = std::fs::read(&path).unwrap();
        let source = String::from_utf8(dtc("-q -I dtb -O dts", &blob)).unwrap();
        let (compiled, decompiled) = (dtb::parse(&blob).unwrap(), Tree::parse(&source).unwrap());
        assert!(compiled
            .nodes()
            .any(|node| node.name() == "display-timings"));
        let (compiled, decompiled) = (contents(&compiled, &empty), contents(&decompiled, &empty));
        assert_eq!(
            compiled.symmetric_difference(&decompiled).next(),
            None,
            "{path:?}"
        );
    }
}

#[test]
fn a_wide_node_behaves_as_a_narrow_one() {
    for count in [3, 24, 25, 26, 100] {
        let all = |value| Vec::from_iter((0..count).map(|i| format!("p{i} = <{value}>;"))).concat();
        let (old, new) = (all("&n"), all("2"));
        assert_as_dtc(&format!(
            "/dts-v1/; / {{ n: n {{ {old} }}; }}; &n {{ /delete-property/ p1; }}; &n {{ {new} }}; &n {{ /delete-property/ p2; }};"
        ));
    }
}
