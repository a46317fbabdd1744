// SPDX-License-Identifier: GPL-2.0

//! Device trees, built with the commands of the manual and without the board's runner.

use crate::{run::Directory, top};
use std::{
    fs,
    path::{Path, PathBuf},
    process::Command,
    sync::OnceLock,
};

#[track_caller]
fn output(command: &mut Command) -> Vec<u8> {
    let output = command.output().expect("the tool is installed");
    let complaint = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{command:?}: {complaint}");
    output.stdout
}

fn kernel_source() -> &'static Path {
    static SOURCE: OnceLock<PathBuf> = OnceLock::new();
    SOURCE.get_or_init(|| {
        let path = output(Command::new(top().join("scripts/kernel")).arg("source"));
        String::from_utf8_lossy(&path).trim().into()
    })
}

/// A compiled tree or overlay. Its file goes away with this value, unless the test fails.
pub struct Blob {
    path: PathBuf,
    _directory: Directory,
}

impl Blob {
    /// Has `make` write the file.
    fn new(make: impl FnOnce(&Path)) -> Self {
        let directory = Directory::new();
        let path = directory.0.join("tree.dtb");
        make(&path);
        Self {
            path,
            _directory: directory,
        }
    }

    fn compile(source: impl AsRef<[u8]>) -> Self {
        Self::new(|blob| {
            let text = blob.with_extension("dts");
            fs::write(&text, source).expect("the directory is writable");
            output(
                Command::new("dtc")
                    .args(["-q", "-@", "-o"])
                    .arg(blob)
                    .arg(text),
            );
        })
    }

    fn preprocess(source: &Path) -> Self {
        let mut cpp = Command::new("cpp");
        cpp.args("-nostdinc -undef -D__DTS__ -x assembler-with-cpp".split(' '));
        cpp.arg("-I").arg(top().join("overlays/include"));
        cpp.arg("-I").arg(kernel_source().join("include"));
        cpp.arg("-I")
            .arg(kernel_source().join("scripts/dtc/include-prefixes"));
        Self::compile(output(cpp.arg(source)))
    }

    /// Compiles one of the kernel's own board trees, such as `px30-evb`, with its labels.
    #[track_caller]
    pub fn board(name: &str) -> Self {
        let source =
            |arch| kernel_source().join(format!("arch/{arch}/boot/dts/rockchip/{name}.dts"));
        let mut sources = ["arm64", "arm"].map(source).into_iter();
        Self::preprocess(
            &sources
                .find(|path| path.exists())
                .expect("the kernel has that tree"),
        )
    }

    /// Compiles an overlay of this checkout, as `make dtbs` does.
    pub fn overlay_file(path: &str) -> Self {
        Self::preprocess(&top().join(path))
    }

    /// Compiles an overlay that needs no preprocessor.
    pub fn overlay(source: &str) -> Self {
        Self::compile(source)
    }

    /// Returns this tree with `overlays` applied in turn.
    pub fn with(&self, overlays: &[&Self]) -> Self {
        Self::new(|merged| {
            let mut apply = Command::new("fdtoverlay");
            apply.arg("-i").arg(&self.path).arg("-o").arg(merged);
            output(apply.args(overlays.iter().map(|overlay| &overlay.path)));
        })
    }
}

impl AsRef<Path> for Blob {
    fn as_ref(&self) -> &Path {
        &self.path
    }
}
