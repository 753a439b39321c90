//! Imports point one way, as `docs/library.md` lays the source out.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

/// Each part of the library may use only those after it.
const LAYERS: &[&str] = &[
    "internal",
    "station",
    "receive",
    "exercise",
    "transmit",
    "render",
    "audio",
    "verify",
    "traffic",
    "detect",
    "channel",
    "synth",
    "dsp",
    "spec",
    "quantity",
    "typography",
    "trouble",
    "text",
    "lib",
];

/// A module's path below the crate's root.
type Module = Vec<String>;

/// The code of each module under `folder`, without its comments and tests.
fn read_modules(folder: &Path, parent: &[String], modules: &mut BTreeMap<Module, String>) {
    for entry in folder.read_dir().unwrap() {
        let path = entry.unwrap().path();
        let name = path.file_stem().unwrap().to_str().unwrap().to_owned();
        let module = match &*name {
            "bin" | "tests" => continue,
            "mod" | "main" => parent.to_vec(),
            _ => [parent, &[name]].concat(),
        };
        if path.is_dir() {
            read_modules(&path, &module, modules);
            continue;
        }
        if path.extension().is_none_or(|extension| extension != "rs") {
            continue;
        }
        let text = fs::read_to_string(&path).unwrap();
        let lines = text.lines().take_while(|line| *line != "mod tests {");
        let code = lines.map(|line| line.split("//").next().unwrap());
        modules.insert(module, code.collect::<Vec<_>>().join("\n"));
    }
}

/// Every path that a `use` names, with its braces multiplied out.
fn used_paths(code: &str) -> Vec<String> {
    let mut paths = Vec::new();
    for rest in code.split("use ").skip(1) {
        let (tree, _) = rest.split_once(';').unwrap_or_default();
        let mut prefixes = vec![String::new()];
        for piece in tree.split_inclusive(['{', '}', ',']) {
            let words = piece.trim_matches(|c: char| c.is_whitespace() || "{},".contains(c));
            let path = prefixes.last().cloned().unwrap_or_default() + words;
            if piece.ends_with('{') {
                prefixes.push(path);
                continue;
            }
            paths.extend((!words.is_empty()).then_some(path));
            prefixes.pop_if(|_| piece.ends_with('}'));
        }
    }
    paths
}

/// Which module imports from which, in the crate whose root is in `folder`.
fn imports(folder: &str) -> BTreeSet<(Module, Module)> {
    let mut modules = BTreeMap::new();
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join(folder);
    read_modules(&folder, &[], &mut modules);
    let mut imports = BTreeSet::new();
    for (module, code) in &modules {
        for path in used_paths(code) {
            let mut target = module.clone();
            for word in path.split("::") {
                match word {
                    "crate" => target.clear(),
                    "super" => drop(target.pop()),
                    _ => target.push(word.to_owned()),
                }
            }
            while !modules.contains_key(&target) && target.pop().is_some() {}
            if target != *module {
                imports.insert((module.clone(), target));
            }
        }
    }
    assert!(imports.len() > modules.len(), "the imports were not found");
    imports
}

#[test]
fn each_part_of_the_library_uses_only_those_below_it() {
    let depth = |module: &Module| {
        let part = module.first().map_or("lib", String::as_str);
        let depth = LAYERS.iter().position(|&layer| layer == part);
        depth.unwrap_or_else(|| panic!("{part} has no place in the layers"))
    };
    for (from, to) in imports("src") {
        assert!(depth(&from) <= depth(&to), "{from:?} uses {to:?}");
    }
}

#[test]
fn no_two_files_import_each_other() {
    for imports in ["src", "src/bin/autoalarm"].map(imports) {
        let is_mutual = |(from, to): &&(Module, Module)| {
            from < to && imports.contains(&(to.clone(), from.clone()))
        };
        let mutual = Vec::from_iter(imports.iter().filter(is_mutual));
        assert!(mutual.is_empty(), "{mutual:?}");
    }
}

#[test]
fn the_files_of_receive_make_no_circle() {
    let mut imports = imports("src");
    // What a file takes from a folder above it is a name that the folder re-exports.
    imports.retain(|(from, to)| from[0] == "receive" && !from.starts_with(to));
    // Only circles outlast the removal of files that import nothing, or that nothing imports.
    for _ in 0..imports.len() {
        let (users, used): (BTreeSet<_>, BTreeSet<_>) = imports.iter().cloned().unzip();
        imports.retain(|(from, to)| used.contains(from) && users.contains(to));
    }
    assert!(imports.is_empty(), "{imports:?}");
}

#[test]
fn the_path_of_a_sample_in_the_manual_names_real_files() {
    let manual = include_str!("../docs/library.md");
    let section = manual
        .split("\n## ")
        .find(|it| it.starts_with("One sample"));
    let words = section.unwrap().split('`');
    let files = Vec::from_iter(words.filter(|word| word.ends_with(".rs")));
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    assert!(files.len() > 9, "{files:?}");
    for file in files {
        assert!(source.join(file).is_file(), "{file}");
    }
}
