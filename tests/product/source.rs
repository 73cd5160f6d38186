//! Rules for the library's source, test code aside: the order of its folders, and what its messages name.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use proc_macro2::{Delimiter, TokenStream, TokenTree};

use crate::support::Folder;

/// Each uses only those before it. The command line is a crate of its own, so it sees only the public API.
const ORDER: [&str; 13] = [
    "error", "math", "physics", "model", "scene", "io", "geometry", "film", "gpu", "radio", "light",
    "solver", "viewer",
];

/// What a crate's modules hold, each with the path of its module.
#[derive(Default)]
struct Source {
    /// The first step of each path that goes through the crate's root.
    uses: Vec<(Vec<String>, String)>,
    literals: Vec<(Vec<String>, String)>,
    /// The folder of each name that the root imports.
    exports: BTreeMap<String, String>,
}

fn is(token: Option<&TokenTree>, text: &str) -> bool {
    token.is_some_and(|token| !matches!(token, TokenTree::Group(_)) && token.to_string() == text)
}

fn inside(token: Option<&TokenTree>, delimiter: Delimiter) -> Option<Vec<TokenTree>> {
    match token? {
        TokenTree::Group(group) if group.delimiter() == delimiter => Some(Vec::from_iter(group.stream())),
        _ => None,
    }
}

fn read(path: &Path) -> Vec<TokenTree> {
    let text = fs::read_to_string(path).unwrap_or_else(|error| panic!("{}: {error}", path.display()));
    Vec::from_iter(text.parse::<TokenStream>().unwrap())
}

/// Every word in these tokens, at any depth.
fn words(tokens: &[TokenTree]) -> Vec<String> {
    let of = |token: &TokenTree| match token {
        TokenTree::Group(group) => words(&Vec::from_iter(group.stream())),
        TokenTree::Ident(word) => vec![word.to_string()],
        _ => Vec::new(),
    };
    tokens.iter().flat_map(of).collect()
}

impl Source {
    fn of(src: &Path) -> Self {
        let mut source = Self::default();
        source.walk(src, &[], &read(&src.join("lib.rs")));
        source
    }

    fn walk(&mut self, src: &Path, module: &[String], mut tokens: &[TokenTree]) {
        while let Some((token, mut rest)) = tokens.split_first() {
            let item = |tokens: &[TokenTree]| {
                let ends = |token| is(Some(token), ";") || inside(Some(token), Delimiter::Brace).is_some();
                tokens.iter().position(ends).map_or(tokens.len(), |end| end + 1)
            };
            match token {
                TokenTree::Punct(mark) if mark.as_char() == '#' => {
                    rest = &rest[usize::from(is(rest.first(), "!"))..];
                    if let Some(attribute) = inside(rest.first(), Delimiter::Bracket) {
                        let text = words(&attribute).join(" ");
                        let is_test =
                            ["test", "cfg test"].contains(&text.as_str()) || text.starts_with("cfg all test");
                        rest = &rest[if is_test { item(rest) } else { 1 }..];
                    }
                }
                TokenTree::Ident(word) if word == "mod" => {
                    let child = [module, &[rest[0].to_string()]].concat();
                    let body = inside(rest.get(1), Delimiter::Brace).unwrap_or_else(|| {
                        let path = src.join(child.join("/"));
                        let file = path.with_extension("rs");
                        read(&if file.exists() { file } else { path.join("mod.rs") })
                    });
                    self.walk(src, &child, &body);
                    rest = &rest[2..];
                }
                TokenTree::Ident(word) if word == "use" && module.is_empty() => {
                    let mut names = words(&rest[..item(rest)])
                        .into_iter()
                        .skip_while(|word| word == "crate" || word == "self");
                    let folder = names.next().unwrap();
                    self.exports.extend(names.map(|name| (name, folder.clone())));
                }
                TokenTree::Ident(word) if word == "crate" || word == "super" => {
                    self.follow(module, module.len(), tokens);
                    while is(rest.first(), ":") && is(rest.get(2), "super") {
                        rest = &rest[3..];
                    }
                }
                TokenTree::Group(group) => self.walk(src, module, &Vec::from_iter(group.stream())),
                TokenTree::Literal(text) => self.literals.push((module.to_vec(), text.to_string())),
                _ => {}
            }
            tokens = rest;
        }
    }

    /// Follows the `path` of `module`, from `depth` modules below the root.
    fn follow(&mut self, module: &[String], depth: usize, path: &[TokenTree]) {
        let Some(step) = path.first() else { return };
        let rest = if is(path.get(1), ":") && is(path.get(2), ":") { &path[3..] } else { &[] };
        match (inside(Some(step), Delimiter::Brace), step.to_string().as_str()) {
            (Some(list), _) => {
                list.split(|token| is(Some(token), ",")).for_each(|path| self.follow(module, depth, path))
            }
            (_, "crate") => self.follow(module, 0, rest),
            (_, "super") => self.follow(module, depth - 1, rest),
            (_, name) if depth == 0 && !module.is_empty() => {
                self.uses.push((module.to_vec(), name.to_owned()))
            }
            _ => {}
        }
    }

    fn faults(&self) -> BTreeSet<String> {
        let rank = |folder: &str| ORDER.iter().position(|&known| known == folder);
        let fault = |(module, name): &(Vec<String>, String)| {
            let folder = if rank(name).is_some() { name } else { self.exports.get(name).unwrap_or(name) };
            let in_order = rank(folder).zip(rank(&module[0])).is_some_and(|(used, user)| used <= user);
            (!in_order).then(|| format!("{} uses {name}", module.join("::")))
        };
        self.uses.iter().filter_map(fault).collect()
    }
}

fn src() -> &'static Path {
    concat!(env!("CARGO_MANIFEST_DIR"), "/src").as_ref()
}

#[test]
fn each_folder_uses_only_those_before_it() {
    let stem = |entry: std::io::Result<fs::DirEntry>| {
        entry.unwrap().path().file_stem().unwrap().to_str().unwrap().to_owned()
    };
    let present =
        BTreeSet::from_iter(fs::read_dir(src()).unwrap().map(stem).filter(|name| !name.starts_with('.')));
    let faults = Source::of(src()).faults();
    assert!(faults.is_empty(), "the order is {ORDER:?}, but {faults:#?}");
    assert_eq!(present, ORDER.into_iter().chain(["cli", "lib", "main"]).map(String::from).collect());
}

#[test]
fn every_way_to_reach_a_later_folder_is_seen() {
    let folder = Folder::new();
    folder.write("lib.rs", "mod scene; pub use film::{Checkpoint, Film as Roll}; pub use model::Mesh;");
    folder.write(
        "scene.rs",
        "use crate::{Checkpoint, Mesh, io::{self, text}, math::gpu};
        use super::*;
        // crate::viewer
        pub(crate) fn f() -> crate::Roll { println!(\"crate::viewer\", super::geometry::X) }
        #[cfg(test)] use crate::{viewer};
        #[cfg(test)] mod tests;
        #[test] fn t() { crate::viewer::f() }
        #[cfg(not(test))] use crate::solver;
        mod inner { use super::viewer; use super::super::radio; use super::{super::light, x}; }",
    );
    let outer =
        ["Checkpoint", "io", "*", "Roll", "geometry", "solver"].map(|name| format!("scene uses {name}"));
    let inner = ["radio", "light"].map(|name| format!("scene::inner uses {name}"));
    assert_eq!(Source::of(&folder.path("")).faults(), outer.into_iter().chain(inner).collect());
}

#[test]
fn the_library_names_no_flags() {
    let source = Source::of(src());
    assert!(source.literals.iter().any(|(_, text)| text.contains("`Overrides::frequency`")));
    for (module, text) in source.literals {
        let is_flag = text.split("--").skip(1).any(|rest| rest.starts_with(char::is_alphabetic));
        assert!(!is_flag && !text.contains("`-o "), "{}: {text}", module.join("::"));
    }
}
