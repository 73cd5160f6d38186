use std::collections::BTreeMap;

use include_dir::Dir;

use super::linker::{Module, link};
use super::{FILES, Shader};
use crate::gpu::testing::translation::validated;
use crate::math::twins::Twins;

const MAIN: &str = "@compute @workgroup_size(1) fn main()";

/// Links `modules`, of which the first is the root.
fn linked(modules: &[(&str, &str)]) -> Result<String, String> {
    let sources = |path: &str| modules.iter().find(|module| module.0 == path).map(|module| module.1);
    link(&[modules[0].0], &sources, &BTreeMap::from([("ON", true), ("OFF", false)]))
}

#[test]
fn modules_keep_their_names_apart_and_lose_what_is_not_used() {
    let root = format!(
        "import a::{{size, Box}}; import b::size as other; {MAIN} {{ _ = Box(size() + other()).size; }}"
    );
    let a = "struct Box { size: u32 } fn size() -> u32 { return 1u; } fn spare() { missing(); }";
    let text = linked(&[("root", &root), ("a", a), ("b", "fn size() -> u32 { return 2u; } // a }")]).unwrap();
    let (module, _) = validated(&text);
    let mut functions: Vec<_> = module.functions.iter().filter_map(|(_, f)| f.name.as_deref()).collect();
    functions.sort_unstable();
    assert_eq!((&functions[..], &module.entry_points[0].name[..]), (&["a__size", "b__size"][..], "main"));
}

#[test]
fn a_module_cannot_see_what_it_has_not_imported() {
    let root = format!("import a::first; {MAIN} {{ first(); second(); }}");
    let text = linked(&[("root", &root), ("a", "fn first() { second(); } fn second() {}")]).unwrap();
    assert!(naga::front::wgsl::parse_str(&text).unwrap_err().message().contains("`second`"));
}

#[test]
fn features_choose_declarations_and_statements() {
    let root = format!(
        "@if(ON) const N = 1; @if(!ON) const N = 2;
        {MAIN} {{ @if(OFF) if true {{ _ = 3; }} else {{ _ = 4; }} @if(!OFF) _ = N; }}"
    );
    let text: String = linked(&[("root", &root)]).unwrap().split_whitespace().collect();
    assert_eq!(text, "@compute@workgroup_size(1)fnmain(){_=root__N;}constroot__N=1;");
}

#[test]
fn a_fault_is_named_with_its_module() {
    for (head, message) in [
        ("import b::f;", "root: there is no module `b`"),
        ("import a::g as f;", "root: `a` declares no `g`"),
        ("import a::f; fn f() {}", "root: `f` has two meanings"),
        ("import a::{f g};", "root: `import a::{f g};` is not an import"),
        ("@if(MAYBE) fn f() {}", "root: the feature `MAYBE` is not set"),
    ] {
        let root = format!("{head} {MAIN} {{ f(); }}");
        assert_eq!(linked(&[("root", &root), ("a", "fn f() {}")]).unwrap_err(), message);
    }
}

#[test]
fn constants_keep_their_type_and_every_bit() {
    constants! {
        WHOLE = u32::MAX;
        SIGNED: i32 = -15;
        THIRD: f32 = 1.0 / 3.0;
        PAIR: glam::Vec2 = glam::Vec2::new(1e30, -1e-12);
    }
    const TWINS: Twins = Twins { name: "test", constants: &[CONSTANTS], records: &[] };
    assert_eq!(
        Shader::default().twins(&[&TWINS]).host(&Default::default())["test"],
        "const WHOLE = 4294967295u;\nconst SIGNED = -15i;\nconst THIRD = 0.33333334f;\nconst PAIR = vec2f(1e30f, -1e-12f);\n"
    );
}

/// Every file's path, and its module with all features off and with all on.
fn files(folder: &'static Dir) -> Vec<(String, [Module<'static>; 2])> {
    // The window draws with plain WGSL.
    let parsed = folder.files().filter(|file| !file.path().ends_with("view.wgsl")).map(|file| {
        let text = file.contents_utf8().unwrap();
        let names =
            || text.split("@if(").skip(1).filter_map(|rest| rest.trim_start_matches('!').split(')').next());
        let module = |on| Module::parse(text, &names().map(|name| (name, on)).collect()).unwrap();
        (file.path().to_string_lossy().replace('\\', "/"), [false, true].map(module))
    });
    parsed.chain(folder.dirs().flat_map(files)).collect()
}

#[test]
fn no_import_is_idle() {
    for (path, modules) in files(&FILES) {
        for name in modules.iter().flat_map(|module| module.imports.keys()) {
            assert!(modules.iter().any(|module| module.mentions(name)), "{path} has no use for `{name}`");
        }
    }
}

#[test]
fn shared_modules_know_no_solver() {
    let common = "package::common solver host::math host::physics host::geometry host::film host::gpu host::tables host::kernel";
    let mut checked = 0;
    for (path, modules) in files(&FILES) {
        let allowed = match path.split('/').collect::<Vec<_>>()[..] {
            ["common", ..] => common.to_owned(),
            ["radio", "field", ..] => format!("{common} package::radio::field host::radio"),
            _ => continue,
        };
        for (origin, name) in modules.iter().flat_map(|module| module.imports.values()) {
            let is_allowed = allowed.split(' ').any(|prefix| origin.starts_with(prefix)) && *name != "Params";
            assert!(is_allowed, "{path} imports `{name}` from `{origin}`");
            checked += 1;
        }
    }
    assert!(checked > 100);
}
