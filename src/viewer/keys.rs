//! The library's errors and warnings name options as its API does. Here they become the keys of a scene file.

/// The options that are not the key of the same name in `[render]`.
const IRREGULAR: [(&str, &str); 17] = [
    ("Overrides::frequency", "`frequency`"),
    ("Overrides::transmitters", "`[[transmitter]]`"),
    ("Overrides::locations", "`[[transmitter]] position`"),
    ("Overrides::sites", "`[sites]`"),
    ("Overrides::terrain", "`[[geometry]] file`"),
    ("Overrides::drive_test", "`[sensor] file`"),
    ("Overrides::crs", "`crs`"),
    ("Overrides::origin", "`origin`"),
    ("Overrides::foliage", "`foliage`"),
    ("Overrides::power", "`[[transmitter]] power`"),
    ("Overrides::material", "`[[geometry]] material`"),
    ("Overrides::resolution", "`[sensor] resolution`"),
    ("Overrides::receivers", "`[sensor] file`"),
    ("Overrides::above_ground", "`[sensor] height`"),
    ("Overrides::samples_per_pixel", "`[render] spp`"),
    ("Mode::Wave", "`[render] mode = \"wave\"`"),
    ("Backend::Cpu", "the CPU back end"),
];

pub(super) fn respell(message: &str) -> String {
    let replace = |text: String, name| match key(name) {
        Some(key) => text.replace(&format!("`{name}`"), &key),
        None => text,
    };
    message.split('`').fold(message.to_owned(), replace)
}

fn key(name: &str) -> Option<String> {
    if let Some((_, key)) = IRREGULAR.iter().find(|(known, _)| *known == name) {
        return Some((*key).into());
    }
    let field = name.strip_prefix("Overrides::").or(name.strip_prefix("Settings::"))?;
    Some(format!("`[render] {field}`"))
}

#[test]
fn every_option_becomes_a_key_that_exists() {
    let all = format!("{:#?}", crate::Overrides::default());
    let fields = Vec::from_iter(all.lines().filter_map(|line| Some(line.split_once(':')?.0.trim())));
    assert!(fields.contains(&"beam_size"));
    for field in fields {
        let key = respell(&format!("`Overrides::{field}`"));
        let row = format!("`{}`", key.trim_matches('`').rsplit(' ').next().unwrap());
        let manual = [
            include_str!("../../docs/scene.md"),
            include_str!("../../docs/light-scenes.md"),
            include_str!("../../docs/planning.md"),
        ];
        assert!(!key.contains("::") && manual.iter().any(|page| page.contains(&row)), "{field}: {key}");
    }
}

#[test]
fn all_else_is_left_alone() {
    let message = "a`b.toml: set `scale`, or a smaller `Settings::beam_size`";
    assert_eq!(respell(message), "a`b.toml: set `scale`, or a smaller `[render] beam_size`");
}
