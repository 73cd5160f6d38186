//! Joins modules of WGSL into one, by this much of WESL (<https://wesl-lang.dev>):
//!
//! - `import some::module::name;` and `import some::module::{first, second as other};`
//! - `@if(FEATURE)` and `@if(!FEATURE)`, before a declaration or a statement.
//!
//! A module sees only what it declares or imports. The result holds only what its entry points need.

use std::collections::{BTreeMap, HashMap, HashSet};

/// The text of the module that has a path.
pub(super) type Sources<'a> = dyn Fn(&str) -> Option<&'a str> + 'a;

/// Keeps the names of the entry points in `roots`. Every other name gets its module's as a prefix.
pub(super) fn link<'a>(
    roots: &[&str],
    sources: &Sources<'a>,
    features: &BTreeMap<&str, bool>,
) -> Result<String, String> {
    let load = |path: &str, user: &str| {
        let text = sources(path).ok_or_else(|| format!("{user}: there is no module `{path}`"))?;
        Module::parse(text, features).map_err(|cause| format!("{path}: {cause}"))
    };
    // Each is a module, a name in it, and the module that needs that.
    let (mut modules, mut pending) = (HashMap::new(), Vec::new());
    for &root in roots {
        let module = load(root, "the kernel")?;
        let entries = module.declarations.iter().filter(|(_, tokens)| is_entry_point(tokens));
        pending.extend(entries.map(|(&name, _)| (root.to_owned(), name, root.to_owned())));
        modules.insert(root.to_owned(), module);
    }
    let (mut linked, mut text) = (HashSet::new(), String::new());
    while let Some((path, name, user)) = pending.pop() {
        if !linked.insert((path.clone(), name)) {
            continue;
        }
        if !modules.contains_key(&path) {
            modules.insert(path.clone(), load(&path, &user)?);
        }
        let module = &modules[&path];
        let tokens =
            module.declarations.get(name).ok_or_else(|| format!("{user}: `{path}` declares no `{name}`"))?;
        for (index, token) in tokens.iter().enumerate() {
            text += token.space;
            let is_entry = token.text == name && is_entry_point(tokens);
            match module.origin(&path, token.text).filter(|_| !is_entry && refers(tokens, index)) {
                Some((origin, name)) => {
                    text.extend([&origin.trim_start_matches("package::").replace("::", "_"), "__", name]);
                    pending.push((origin.to_owned(), name, path.clone()));
                }
                None => text += token.text,
            }
        }
        text.push('\n');
    }
    Ok(text)
}

/// A word, or one other character.
#[derive(Clone, Copy)]
struct Token<'a> {
    /// The blanks before it.
    space: &'a str,
    text: &'a str,
}

#[derive(Default)]
pub(super) struct Module<'a> {
    declarations: BTreeMap<&'a str, Vec<Token<'a>>>,
    /// By its name here: the module that it is from, and its name there.
    pub imports: BTreeMap<&'a str, (String, &'a str)>,
}

impl<'a> Module<'a> {
    pub fn parse(text: &'a str, features: &BTreeMap<&str, bool>) -> Result<Self, String> {
        let (tokens, mut module) = (enabled(&tokens(text), features)?, Self::default());
        let mut rest = &tokens[..];
        while !rest.is_empty() {
            let item;
            (item, rest) = rest.split_at(item_length(rest)?);
            if item[0].text == "import" {
                module.import(item)?;
            } else {
                let name = declared(item).ok_or_else(|| format!("`{}` declares nothing", quoted(item)))?;
                module.claim(name)?;
                module.declarations.insert(name, item.to_vec());
            }
        }
        Ok(module)
    }

    fn import(&mut self, item: &[Token<'a>]) -> Result<(), String> {
        let malformed = || format!("`{}` is not an import", quoted(item));
        let words: Vec<_> = item[1..].iter().map(|token| token.text).collect();
        let colon = words.iter().rposition(|&word| word == ":").filter(|&at| at > 1).ok_or_else(malformed)?;
        let (path, names) = (words[..colon - 1].concat(), &words[colon + 1..]);
        for name in names.split(|word| ["{", ",", "}", ";"].contains(word)) {
            let (there, here) = match *name {
                [] => continue,
                [name] => (name, name),
                [there, "as", here] => (there, here),
                _ => return Err(malformed()),
            };
            self.claim(here)?;
            self.imports.insert(here, (path.clone(), there));
        }
        Ok(())
    }

    fn claim(&self, name: &str) -> Result<(), String> {
        if self.origin("", name).is_some() { Err(format!("`{name}` has two meanings")) } else { Ok(()) }
    }

    /// The module that declares what `name` means in this one, and its name there.
    fn origin<'s>(&'s self, own_path: &'s str, name: &'a str) -> Option<(&'s str, &'a str)> {
        let imported = self.imports.get(name).map(|(path, name)| (path.as_str(), *name));
        imported.or_else(|| self.declarations.contains_key(name).then_some((own_path, name)))
    }

    #[cfg(test)]
    pub fn mentions(&self, name: &str) -> bool {
        self.declarations.values().flatten().any(|token| token.text == name)
    }
}

fn is_word(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_'
}

fn tokens(text: &str) -> Vec<Token<'_>> {
    let (mut tokens, mut rest) = (Vec::new(), text);
    loop {
        let (space, code) = rest.split_at(rest.len() - rest.trim_start().len());
        let Some(first) = code.chars().next() else { return tokens };
        if code.starts_with("//") {
            rest = &code[code.find('\n').unwrap_or(code.len())..];
            continue;
        }
        let length = code.find(|letter| !is_word(letter)).unwrap_or(code.len()).max(first.len_utf8());
        tokens.push(Token { space, text: &code[..length] });
        rest = &code[length..];
    }
}

fn quoted(tokens: &[Token]) -> String {
    tokens.iter().take(16).flat_map(|token| [token.space, token.text]).collect::<String>().trim().to_owned()
}

/// Leaves out each `@if`, and with one that is false also what it stands before.
fn enabled<'a>(mut rest: &[Token<'a>], features: &BTreeMap<&str, bool>) -> Result<Vec<Token<'a>>, String> {
    let mut kept = Vec::with_capacity(rest.len());
    while let Some(&first) = rest.first() {
        let (wanted, feature, length) = match std::array::from_fn(|at| rest.get(at).map_or("", |t| t.text)) {
            ["@", "if", "(", "!", feature, ")"] => (false, feature, 6),
            ["@", "if", "(", feature, ")", _] => (true, feature, 5),
            _ => {
                kept.push(first);
                rest = &rest[1..];
                continue;
            }
        };
        rest = &rest[length..];
        if *features.get(feature).ok_or_else(|| format!("the feature `{feature}` is not set"))? != wanted {
            rest = &rest[item_length(rest)?..];
        }
    }
    Ok(kept)
}

/// How many of the tokens the first declaration or statement takes.
fn item_length(tokens: &[Token]) -> Result<usize, String> {
    let mut depth = 0;
    let ends = |&index: &usize| {
        let (text, next) = (tokens[index].text, tokens.get(index + 1).map_or("", |token| token.text));
        depth += i32::from(matches!(text, "{" | "(")) - i32::from(matches!(text, "}" | ")"));
        depth == 0 && (text == ";" || (text == "}" && !matches!(next, ";" | "else")))
    };
    let last = (0..tokens.len()).find(ends).ok_or_else(|| format!("`{}` does not end", quoted(tokens)))?;
    Ok(last + 1)
}

fn declared<'a>(item: &[Token<'a>]) -> Option<&'a str> {
    let mut words = item.iter().map(|token| token.text);
    words.find(|word| ["fn", "struct", "const", "alias", "var"].contains(word))?;
    match words.next()? {
        "<" => words.skip_while(|&word| word != ">").nth(1),
        name => Some(name),
    }
}

fn is_entry_point(item: &[Token]) -> bool {
    item[0].text == "@" && ["compute", "vertex", "fragment"].contains(&item[1].text)
}

/// Whether the token at `index` can mean a declaration, as the name of a member or an attribute cannot.
///
/// A local variable passes too. It is renamed with the declaration that it hides, and so hides it still.
fn refers(item: &[Token], index: usize) -> bool {
    let text = |offset| index.checked_add_signed(offset).and_then(|at| item.get(at)).map_or("", |t| t.text);
    let is_member = text(-1) == "." || (item[0].text == "struct" && text(1) == ":");
    let is_attribute = text(-1) == "@" || (text(-3) == "@" && matches!(text(-2), "builtin" | "interpolate"));
    !is_member && !is_attribute
}
