// SPDX-License-Identifier: GPL-2.0

//! A device tree that tests edit by path, and ways to look at verdicts.

use lcd::{timing::Axis, Finding, Node, Panel, Severity, Sink, Timing};
use std::collections::BTreeMap;

pub const PANEL: &str = "/panel";
pub const TIMING: &str = "/panel/display-timings/timing0";

#[derive(Clone, Debug, Default)]
pub struct Tree {
    /// The path and properties of each node. Its phandle is its index.
    pub nodes: Vec<(String, BTreeMap<String, Vec<u8>>)>,
}

#[derive(Clone, Copy)]
pub struct Ref<'a>(&'a Tree, usize);

impl PartialEq for Ref<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.1 == other.1
    }
}

fn parent_path(path: &str) -> Option<&str> {
    Some(path.rsplit_once('/')?.0)
}

impl Node for Ref<'_> {
    fn name(&self) -> &str {
        self.0.nodes[self.1].0.rsplit('/').next().unwrap()
    }

    fn property(&self, name: &str) -> Option<&[u8]> {
        self.0.nodes[self.1].1.get(name).map(Vec::as_slice)
    }

    fn property_names(&self) -> impl Iterator<Item = &str> {
        self.0.nodes[self.1].1.keys().map(String::as_str)
    }

    fn parent(&self) -> Option<Self> {
        parent_path(&self.0.nodes[self.1].0).map(|path| self.0.node(path))
    }

    fn children(&self) -> impl Iterator<Item = Self> {
        let nodes = &self.0.nodes;
        (0..nodes.len())
            .filter(|&index| parent_path(&nodes[index].0) == Some(&nodes[self.1].0))
            .map(|index| Ref(self.0, index))
    }

    fn by_phandle(&self, phandle: u32) -> Option<Self> {
        let index = phandle as usize;
        (index < self.0.nodes.len()).then_some(Ref(self.0, index))
    }
}

impl Tree {
    /// The RGB guide's 1024x600 panel, connected to nothing.
    pub fn with_panel() -> Self {
        let mut tree = Self::default();
        tree.text(PANEL, "compatible", "simple-panel");
        tree.timing(
            TIMING,
            &timing(50_000_000, [1024, 160, 20, 140], [600, 20, 2, 20]),
        );
        tree
    }

    fn find(&self, path: &str) -> Option<usize> {
        self.nodes.iter().position(|node| node.0 == path)
    }

    fn make(&mut self, path: &str) -> usize {
        self.find(path).unwrap_or_else(|| {
            if let Some(parent) = parent_path(path) {
                self.make(parent);
            }
            self.nodes.push((path.into(), BTreeMap::new()));
            self.nodes.len() - 1
        })
    }

    pub fn node(&self, path: &str) -> Ref<'_> {
        Ref(self, self.find(path).expect(path))
    }

    pub fn bytes(&mut self, path: &str, name: &str, value: &[u8]) -> &mut Self {
        let index = self.make(path);
        self.nodes[index].1.insert(name.into(), value.into());
        self
    }

    pub fn cells(&mut self, path: &str, name: &str, cells: &[u32]) -> &mut Self {
        let value: Vec<u8> = cells.iter().flat_map(|cell| cell.to_be_bytes()).collect();
        self.bytes(path, name, &value)
    }

    pub fn text(&mut self, path: &str, name: &str, text: &str) -> &mut Self {
        self.bytes(path, name, format!("{text}\0").as_bytes())
    }

    pub fn remove(&mut self, path: &str, name: &str) -> &mut Self {
        let index = self.make(path);
        self.nodes[index].1.remove(name);
        self
    }

    /// Appends a phandle to a property.
    pub fn point(&mut self, path: &str, name: &str, target: &str) -> &mut Self {
        let (index, target) = (self.make(path), self.make(target) as u32);
        let value = self.nodes[index].1.entry(name.into()).or_default();
        value.extend(target.to_be_bytes());
        self
    }

    pub fn link(&mut self, a: &str, b: &str) -> &mut Self {
        self.point(a, "remote-endpoint", b)
            .point(b, "remote-endpoint", a)
    }

    pub fn timing(&mut self, path: &str, timing: &Timing) -> &mut Self {
        for (prefix, axis) in [("h", timing.h), ("v", timing.v)] {
            self.cells(path, &format!("{prefix}active"), &[axis.active])
                .cells(path, &format!("{prefix}front-porch"), &[axis.front_porch])
                .cells(path, &format!("{prefix}sync-len"), &[axis.sync_len])
                .cells(path, &format!("{prefix}back-porch"), &[axis.back_porch]);
        }
        self.cells(path, "clock-frequency", &[timing.clock_hz])
    }

    /// Adds a VOP 1.0, and returns the path of its port.
    pub fn vop(&mut self, path: &str, compatible: &str) -> String {
        let port = format!("{path}/port");
        self.text(path, "compatible", &format!("rockchip,{compatible}"))
            .subsystem(&port);
        port
    }

    /// Adds a VOP2 with three ports, and returns their paths.
    pub fn vop2(&mut self, compatible: &str) -> Vec<String> {
        self.text("/vop", "compatible", &format!("rockchip,{compatible}"))
            .subsystem("/vop/ports");
        let port = |number| {
            let path = format!("/vop/ports/port@{number}");
            self.cells(&path, "reg", &[number]);
            path
        };
        (0..3).map(port).collect()
    }

    fn subsystem(&mut self, ports: &str) {
        self.text(
            "/display-subsystem",
            "compatible",
            "rockchip,display-subsystem",
        )
        .point("/display-subsystem", "ports", ports);
    }

    /// Adds an enabled output with a disabled route from each of `ports`, and `panel` on its end.
    pub fn output(&mut self, path: &str, compatible: &str, ports: &[String], panel: &str) {
        self.text(path, "compatible", &format!("rockchip,{compatible}"));
        for (number, port) in ports.iter().enumerate() {
            let input = input(path, number);
            self.link(&input, &format!("{port}/endpoint@{}", &path[1..]))
                .text(&input, "status", "disabled");
        }
        let out = format!("{path}/ports/port@1");
        self.cells(&out, "reg", &[1]).link(
            &format!("{out}/endpoint"),
            &format!("{panel}/port/endpoint"),
        );
    }

    /// Parses the panel, and returns what `pick` takes from it.
    pub fn panel<T>(&self, pick: impl FnOnce(Panel<'_>) -> T) -> Verdict<T> {
        judge(|sink| Panel::parse(&self.node(PANEL), sink, &mut |_| ()).map(pick))
    }
}

pub fn input(output: &str, number: usize) -> String {
    format!("{output}/ports/port@0/endpoint@{number}")
}

/// Makes a timing; each axis is active, front porch, sync, back porch.
pub fn timing(clock_hz: u32, h: [u32; 4], v: [u32; 4]) -> Timing {
    let axis = |[active, front_porch, sync_len, back_porch]: [u32; 4]| Axis {
        active,
        front_porch,
        sync_len,
        back_porch,
    };
    Timing {
        clock_hz,
        h: axis(h),
        v: axis(v),
        ..Timing::default()
    }
}

pub struct Verdict<T> {
    pub result: Result<T, String>,
    pub warnings: Vec<String>,
}

/// Runs `rule`, and asserts that it reports one error if it refuses and none otherwise.
pub fn judge<T>(rule: impl FnOnce(&mut dyn Sink) -> lcd::Result<T>) -> Verdict<T> {
    let (mut errors, mut warnings) = (Vec::new(), Vec::new());
    let result = rule(&mut |finding: &Finding<'_>| match finding.severity {
        Severity::Error => errors.push(finding.to_string()),
        Severity::Warning => warnings.push(finding.to_string()),
    });
    assert_eq!(errors.len(), usize::from(result.is_err()), "{errors:?}");
    Verdict {
        result: result.map_err(|_| errors.remove(0)),
        warnings,
    }
}

impl<T> Verdict<T> {
    #[track_caller]
    pub fn clean(self) -> T {
        assert_eq!(self.warnings, [""; 0]);
        self.result.unwrap()
    }

    #[track_caller]
    pub fn warned(self, part: &str) -> T {
        assert!(
            matches!(&self.warnings[..], [only] if only.contains(part)),
            "wanted one warning with {part:?}, got {:?}",
            self.warnings
        );
        self.result.unwrap()
    }

    #[track_caller]
    pub fn refused(self, part: &str) {
        let error = self.result.err().expect("accepted");
        assert!(error.contains(part), "wanted {part:?} in {error:?}");
    }
}
