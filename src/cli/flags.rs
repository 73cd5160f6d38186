//! The library's errors and warnings name options as its API does. Here they become flags.

/// What does not follow the rule of `flag`. They are replaced in this order.
const IRREGULAR: [(&str, &str); 8] = [
    ("with `Overrides::transmitters`", "with --tx X,Y,Z"),
    ("`Overrides::transmitters`", "--tx"),
    ("`Overrides::locations`", "--tx"),
    ("`Overrides::samples_per_pixel`", "--spp"),
    ("with `allow_missing`", "with --partial"),
    ("`Mode::Wave`", "--mode wave"),
    ("`Backend::Cpu`", "`--backend cpu`"),
    ("use `Simulation::run`", "add `--offline -o FILE`"),
];

pub fn respell(message: &str) -> String {
    let mut message =
        IRREGULAR.iter().fold(message.to_owned(), |text, (name, flag)| text.replace(name, flag));
    let quoted =
        Vec::from_iter(message.split('`').filter_map(|name| Some((format!("`{name}`"), flag(name)?))));
    for (name, flag) in quoted {
        message = message.replace(&name, &flag);
    }
    message
}

/// A field of `Overrides` or `Settings` is the flag of the same name.
fn flag(name: &str) -> Option<String> {
    let field = name.strip_prefix("Overrides::").or(name.strip_prefix("Settings::"))?;
    Some(format!("--{}", field.replace('_', "-")))
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;
    use wavecone::Overrides;

    use super::*;
    use crate::cli::arguments::Arguments;

    #[test]
    fn every_option_becomes_a_flag_that_exists() {
        let command = Arguments::command();
        let text = format!("{:#?}", Overrides::default());
        let fields = Vec::from_iter(text.lines().filter_map(|line| Some(line.trim().split_once(':')?.0)));
        assert!(fields.contains(&"beam_size"));
        for field in fields {
            let flag = respell(&format!("`Overrides::{field}`"));
            assert!(command.get_arguments().any(|known| known.get_long() == Some(&flag[2..])), "{flag}");
        }
    }

    #[test]
    fn all_else_is_left_alone() {
        let message = "a`b.toml: set `scale`, a smaller `Settings::beam_size` or `Mode::Wave`";
        assert_eq!(respell(message), "a`b.toml: set `scale`, a smaller --beam-size or --mode wave");
    }
}
