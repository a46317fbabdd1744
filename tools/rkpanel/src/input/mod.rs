// SPDX-License-Identifier: GPL-2.0

//! The one place where files are read, recognised and decoded.

pub mod image;
pub mod text;

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use crate::cpp;
use crate::tree::Tree;
use crate::{Error, Result};

/// The most bytes that one input may have, with all that it includes.
pub const MAX_SIZE: usize = 256 << 20;

/// The deepest nesting of nodes, includes, macros, conditionals and brackets.
pub const MAX_DEPTH: usize = 64;

/// Returns the error for `what` nested past [`MAX_DEPTH`].
pub(crate) fn too_deep(what: &str) -> Error {
    Error::unreadable(format!("{what} are nested more than {MAX_DEPTH} deep"))
}

/// The arguments that name an input.
#[derive(Clone, Debug, Default, clap::Args)]
#[group(skip)]
pub struct Source {
    /// The file to read, or - for standard input
    pub file: PathBuf,
    /// Also look in DIR for included files
    #[arg(short = 'I', long = "include", value_name = "DIR")]
    pub include: Vec<PathBuf>,
    /// Define a macro, as for the C preprocessor
    #[arg(short = 'D', long = "define", value_name = "NAME[=VALUE]")]
    pub define: Vec<String>,
    /// Take the Nth device tree of an image that holds several, counted from 1
    #[arg(long, value_name = "N")]
    pub tree: Option<usize>,
    /// Whether the text came from no file, so that no include is looked for.
    #[arg(skip)]
    pub detached: bool,
}

/// What a file turned out to hold.
#[derive(Debug)]
pub enum Content {
    /// A compiled tree, alone or from inside an image.
    Tree(Tree),
    /// Text of any kind, decoded by [`text::decode`].
    Text(String),
}

impl Source {
    /// Names `file` with no options.
    pub fn new(file: impl Into<PathBuf>) -> Self {
        Self {
            file: file.into(),
            ..Self::default()
        }
    }

    /// Stands for content that is in memory only.
    pub fn detached() -> Self {
        Self {
            detached: true,
            ..Self::new("-")
        }
    }

    /// Returns the file's name, for messages.
    pub fn name(&self) -> String {
        self.file.display().to_string()
    }

    /// Reads the file.
    pub fn load(&self) -> Result<Content> {
        self.content(&read(&self.file)?)
    }

    /// Recognises `bytes` as if they were the file's. The file's name plays no part.
    pub fn content(&self, bytes: &[u8]) -> Result<Content> {
        let content = match text::decode(bytes) {
            Some(text) if text.trim().is_empty() => Err(Error::unreadable("the file is empty")),
            Some(text) => Ok(Content::Text(text)),
            None => image::extract(bytes, self.tree).map(Content::Tree),
        };
        content.map_err(|error| error.in_file(&self.name()))
    }

    /// Reads the file as a device tree in any of its forms.
    pub fn tree(&self) -> Result<Tree> {
        match self.load()? {
            Content::Tree(tree) => Ok(tree),
            Content::Text(text) => self.parse_tree(&text),
        }
    }

    /// Parses `text` as device-tree source that came from the file.
    pub fn parse_tree(&self, text: &str) -> Result<Tree> {
        crate::tree::dts::parse(&cpp::preprocess(self, text, |_| false)?)
    }
}

/// Reads a file of at most [`MAX_SIZE`] bytes; `-` is standard input.
pub fn read(path: &Path) -> Result<Vec<u8>> {
    let name = path.display().to_string();
    let failed = |error: io::Error| Error::unreadable(error.to_string()).in_file(&name);
    let too_large = || {
        Error::unreadable(format!("larger than {} MiB", MAX_SIZE >> 20))
            .in_file(&name)
            .help("from a whole firmware image, take the boot or resource partition")
    };
    let limit = MAX_SIZE as u64;

    let mut bytes = Vec::new();
    let reader: Box<dyn Read> = if path == Path::new("-") {
        Box::new(io::stdin())
    } else {
        let file = File::open(path).map_err(failed)?;
        let size = file.metadata().map_err(failed)?.len();
        if size > limit {
            return Err(too_large());
        }
        bytes.reserve_exact(size as usize);
        Box::new(file)
    };
    // A pipe or device has no size to ask for.
    reader
        .take(limit + 1)
        .read_to_end(&mut bytes)
        .map_err(failed)?;
    if bytes.len() > MAX_SIZE {
        return Err(too_large());
    }
    Ok(bytes)
}
