//! The viewer and the command line use only the public API.
//!
//! The compiler sees to that, as long as each is built outside the library: the command line as the
//! binary, and the viewer by `main.rs` here.

use std::fs;
use std::path::{Path, PathBuf};

fn sources(folder: &Path) -> Vec<(PathBuf, String)> {
    let visit = |path: PathBuf| {
        if path.is_dir() { sources(&path) } else { vec![(path.clone(), fs::read_to_string(path).unwrap())] }
    };
    fs::read_dir(folder).unwrap().flat_map(|entry| visit(entry.unwrap().path())).collect()
}

#[test]
fn the_clients_are_built_outside_the_library_and_have_no_back_door() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let read = |name| fs::read_to_string(root.join(name)).unwrap();
    assert!(read("main.rs").contains("mod cli;") && !read("lib.rs").contains("mod cli"));
    assert!(include_str!("main.rs").contains("#[path = \"../../src/viewer/mod.rs\"]"));
    for (path, text) in sources(&root) {
        assert!(!text.contains("doc(hidden)"), "{} hides a public item", path.display());
        if path.starts_with(root.join("viewer")) || path.starts_with(root.join("cli")) {
            // These would bring in the library's own files, or keep code out of the build here.
            for door in ["#[path", "include!", "not(test)"] {
                assert!(!text.contains(door), "{} has `{door}`", path.display());
            }
        }
    }
}
