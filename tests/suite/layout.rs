//! Holds the source to its layout, by reading it. Test code is left out.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// From the ground up.
const FLOORS: [&str; 14] = [
    "algebra", "formula", "syntax", "model", "import", "numeric", "checker", "analysis", "search", "claims", "study",
    "report", "api", "cli",
];

/// The path of a module or of an item, from the root of the crate or as it is written.
type Name = Vec<String>;

#[derive(Default)]
struct Module {
    text: String,
    /// Each item at the top level, as its keyword and its name.
    items: Vec<(String, String)>,
    /// The paths in `use` lines, and those elsewhere that begin with `crate` or `super`.
    imports: Vec<Name>,
    /// The paths in `pub use` lines.
    exports: Vec<Name>,
}

struct Source(BTreeMap<Name, Module>);

/// Words, `::` and single signs, without comments and literals.
fn tokens(mut text: &str) -> Vec<&str> {
    let mut tokens = Vec::new();
    while let Some(first) = text.chars().next() {
        let past = |end: &str, from: usize| text[from..].find(end).map_or(text.len(), |at| from + at + end.len());
        let mut is_escaped = false;
        let closes = |c: char| {
            let is_plain = !is_escaped;
            is_escaped = is_plain && c == '\\';
            is_plain && c == first
        };
        let (length, is_code) = match first {
            _ if text.starts_with("//") => (past("\n", 0), false),
            _ if text.starts_with("r#\"") => (past("\"#", 3), false),
            _ if text.starts_with("r\"") => (past("\"", 2), false),
            '\'' if !text.starts_with("'\\") && text.chars().nth(2) != Some('\'') => (1, false),
            '"' | '\'' => (2 + text[1..].find(closes).unwrap(), false),
            _ if text.starts_with("::") => (2, true),
            _ => {
                let word = text.len() - text.trim_start_matches(|c: char| c.is_alphanumeric() || c == '_').len();
                (word.max(first.len_utf8()), !first.is_whitespace())
            }
        };
        tokens.extend(is_code.then(|| &text[..length]));
        text = &text[length..];
    }
    tokens
}

/// Reads `a::{b, c::d}` into `paths`, and gives the tokens after it.
fn read_paths<'a>(tokens: &'a [&'a str], prefix: &[String], paths: &mut Vec<Name>) -> &'a [&'a str] {
    let path = |word: &str| [prefix, &[word.to_string()]].concat();
    match tokens {
        ["{" | ",", "}", rest @ ..] | ["}", rest @ ..] => rest,
        ["{" | ",", rest @ ..] => read_paths(read_paths(rest, prefix, paths), prefix, paths),
        [word, "::", rest @ ..] if rest[0] != "<" => read_paths(rest, &path(word), paths),
        [word, "as", _, rest @ ..] | [word, rest @ ..] => {
            paths.push(if *word == "self" { prefix.to_vec() } else { path(word) });
            rest
        }
        [] => tokens,
    }
}

impl Module {
    fn new(text: &str) -> Module {
        let mut module = Module { text: text.into(), ..Module::default() };
        let tokens = tokens(text.split("#[cfg(test)]\nmod tests {").next().unwrap());
        let (mut rest, mut depth) = (&tokens[..], 0);
        while let [first, after @ ..] = rest {
            rest = match rest {
                ["pub", "use", path @ ..] | ["pub", "(", _, ")", "use", path @ ..] => {
                    read_paths(path, &[], &mut module.exports)
                }
                ["use", path @ ..] if path[0] != "<" => read_paths(path, &[], &mut module.imports),
                ["crate" | "super", "::", ..] => read_paths(rest, &[], &mut module.imports),
                ["struct" | "enum" | "trait" | "type" | "fn" | "const" | "static", name, ..]
                | ["macro_rules", "!", name, ..]
                    if depth == 0 =>
                {
                    module.items.push((first.to_string(), name.to_string()));
                    after
                }
                _ => {
                    depth += i32::from(*first == "{") - i32::from(*first == "}");
                    after
                }
            };
        }
        module
    }
}

impl Source {
    fn read() -> Source {
        let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
        let (mut modules, mut waiting) = (BTreeMap::new(), vec![root.clone()]);
        while let Some(path) = waiting.pop() {
            let parts = path.strip_prefix(&root).unwrap().with_extension("");
            let mut name: Name = parts.iter().map(|part| part.to_string_lossy().into()).collect();
            name.pop_if(|last| last == "mod" || last == "lib");
            if path.is_dir() {
                waiting.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path()));
            } else if path.extension().is_some_and(|ending| ending == "rs")
                && !name.iter().any(|part| ["tests", "testing", "main"].contains(&part.as_str()))
            {
                modules.insert(name, Module::new(&std::fs::read_to_string(path).unwrap().replace('\r', "")));
            }
        }
        Source(modules)
    }

    /// The module that a path names, or that defines the item that it names. `None` for another crate's.
    fn resolve(&self, from: &Name, path: &[String]) -> Option<Name> {
        let [first, rest @ ..] = path else { return Some(from.clone()) };
        let (module, child) = (self.0.get(from)?, [from, &path[..1]].concat());
        let mut globs = module.exports.iter().filter(|path| path.ends_with(&["*".into()]));
        match first.as_str() {
            "crate" => self.resolve(&Name::new(), rest),
            "super" => self.resolve(&from[..from.len() - 1].to_vec(), rest),
            "self" | "*" => self.resolve(from, rest),
            _ if self.0.contains_key(&child) => self.resolve(&child, rest),
            _ if module.items.iter().any(|(_, name)| name == first) => Some(from.clone()),
            _ => match module.exports.iter().chain(&module.imports).find(|it| it.len() > 1 && it.last() == Some(first))
            {
                Some(known) if known[0] != *first => self.resolve(from, &[known, rest].concat()),
                _ => globs.find_map(|all| self.resolve(&self.resolve(from, all)?, path)),
            },
        }
    }

    /// Each module, with each module from which it takes something.
    fn edges(&self, with_exports: bool) -> BTreeSet<(&Name, Name)> {
        let mut edges = BTreeSet::new();
        for (name, module) in &self.0 {
            let paths = module.imports.iter().chain(module.exports.iter().filter(|_| with_exports));
            edges.extend(paths.filter_map(|path| Some((name, self.resolve(name, path).filter(|to| to != name)?))));
        }
        edges
    }
}

#[track_caller]
fn assert_none(rule: &str, faults: impl IntoIterator<Item = String>) {
    let faults: Vec<String> = faults.into_iter().collect();
    assert!(faults.is_empty(), "{rule}:\n{}", faults.join("\n"));
}

#[test]
fn floors_import_only_downwards_and_the_checker_has_no_floating_point_floor() {
    let source = Source::read();
    let height = |name: &Name| FLOORS.iter().position(|floor| *floor == name[0]).expect("add the new floor to FLOORS");
    let edges: Vec<_> =
        source.edges(true).into_iter().filter(|(from, to)| !from.is_empty() && !to.is_empty()).collect();
    assert!(edges.iter().any(|(from, to)| from[0] == "checker" && to[0] == "algebra"), "the imports were not read");
    let is_wrong =
        |(from, to): &&(&Name, Name)| height(to) > height(from) || from[0] == "checker" && to[0] == "numeric";
    let faults = edges.iter().filter(is_wrong).map(|(from, to)| format!("{} uses {}", from.join("/"), to.join("/")));
    assert_none("a floor uses only those below it, and the checker does not use numeric/", faults);
}

#[test]
fn the_command_line_uses_only_the_public_library() {
    let source = Source::read();
    let exports = [vec![], vec!["api".to_string()]].map(|name| &source.0[&name].exports);
    let public: BTreeSet<&String> = exports.into_iter().flatten().filter_map(|path| path.last()).collect();
    let mut faults = Vec::new();
    for (name, module) in source.0.iter().filter(|(name, _)| !name.is_empty()) {
        for path in module.imports.iter().chain(&module.exports).filter(|_| name[0] == "cli") {
            let climbs = path.iter().take_while(|part| *part == "super").count();
            if path[0] == "crate" && !public.contains(&path[1]) || climbs == name.len() {
                faults.push(format!("{} uses {}", name.join("/"), path.join("::")));
            }
        }
        // Then the compiler keeps the command line from any field or method that a user of the library cannot reach.
        if name[0] == "api" && module.text.contains("pub(crate)") {
            faults.push(format!("{} has a `pub(crate)`", name.join("/")));
        }
    }
    assert_none("cli/ uses only what lib.rs exports", faults);
}

#[test]
fn no_two_types_share_a_name() {
    let (source, mut homes) = (Source::read(), BTreeMap::<&str, Vec<String>>::new());
    for (module, Module { items, .. }) in &source.0 {
        for (_, name) in items.iter().filter(|(keyword, _)| ["struct", "enum", "trait", "type"].contains(&&**keyword)) {
            homes.entry(name).or_default().push(module.join("/"));
        }
    }
    assert_eq!(homes.remove("Model").unwrap(), ["api/model", "model/system"], "the public one wraps the other");
    let shared = homes.iter().filter(|(_, homes)| homes.len() > 1);
    assert_none("one name for one type", shared.map(|(name, homes)| format!("{name}: {}", homes.join(", "))));
}

#[test]
fn each_circle_of_imports_has_its_reason() {
    let (source, mut reach) = (&Source::read(), BTreeMap::<&Name, BTreeSet<&Name>>::new());
    let edges = source.edges(false);
    for start in source.0.keys() {
        let (mut waiting, reached) = (vec![start], reach.entry(start).or_default());
        while let Some(from) = waiting.pop() {
            let onward = edges.range((from, Name::new())..).take_while(|edge| edge.0 == from);
            waiting.extend(onward.map(|edge| &edge.1).filter(|to| reached.insert(to)));
        }
    }
    let circles: BTreeSet<Vec<&Name>> =
        reach.iter().map(|(name, all)| all.iter().copied().filter(|it| reach[it].contains(name)).collect()).collect();
    let has_reason = |name: &&Name| source.0[*name].text.replace("\n//!", "").contains("import each other");
    let open = circles.iter().filter(|circle| !circle.is_empty() && !circle.iter().any(has_reason));
    let faults = open.map(|circle| circle.iter().map(|name| name.join("/")).collect::<Vec<_>>().join(", "));
    assert_none("break the circle, or say in a `//!` comment why its files \"import each other\"", faults);
}
