//! Makes the index from the text of the libraries.
//!
//! A built-in library has `import`, `export` and `begin` declarations. Its body is made of `define`,
//! `define-syntax` and `define-record-type` forms, so its names are known without expanding it. It
//! sees every keyword and primitive that it does not hide, whether it imports them or not. A `reexport`
//! declaration is an `import` whose names are all exported too.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::Path;
use std::{fs, io};

use crate::outline::Outline;
use crate::{DEFINED, HEADER_WORDS, Index, LIBRARY_WORDS};

const NATIVE_LIBRARIES: [&str; 2] = ["(thence syntax)", "(thence primitives)"];

pub struct Tables {
    pub text: String,
    pub table: Vec<u8>,
}

impl Tables {
    pub fn leak(self) -> Index {
        Index::new(self.text.leak(), self.table.leak())
    }
}

/// The path and text of each `.sld` file under `root`. The paths start with the folder's name.
pub fn read_folder(root: &Path) -> io::Result<Vec<(String, String)>> {
    let mut files = Vec::new();
    let mut pending = vec![(root.file_name().unwrap_or_default().display().to_string(), root.to_owned())];
    while let Some((name, path)) = pending.pop() {
        if path.is_dir() {
            for entry in fs::read_dir(&path)? {
                let entry = entry?;
                pending.push((format!("{name}/{}", entry.file_name().display()), entry.path()));
            }
        } else if name.ends_with(".sld") {
            files.push((name, fs::read_to_string(&path)?));
        }
    }
    files.sort();
    Ok(files)
}

/// Indexes files, given by path and text, that each hold one `define-library`.
pub fn build(files: &[(String, String)]) -> Result<Tables, String> {
    let mut resolver = Resolver::default();
    for (path, source) in files {
        let outline = Outline::of(source).map_err(|error| format!("{path}: {error}"))?;
        let Some(("define-library", [name, declarations @ ..])) = outline.first().and_then(Outline::form)
        else {
            return Err(format!("{path}: expected `define-library`"));
        };
        resolver.waiting.insert(name.to_string(), File { path, source, declarations: declarations.to_vec() });
    }
    while let Some(name) = resolver.waiting.keys().next().cloned() {
        resolver.exports(&name)?;
    }
    Ok(resolver.write())
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Target<'a> {
    Defined(usize),
    Native(&'a str),
}

type Names<'a> = BTreeMap<String, Target<'a>>;

struct File<'a> {
    path: &'a str,
    source: &'a str,
    declarations: Vec<Outline<'a>>,
}

struct Library<'a> {
    name: String,
    file: File<'a>,
    scope: Names<'a>,
    exports: Names<'a>,
}

struct Definition<'a> {
    name: &'a str,
    library: usize,
    position: usize,
    assigned: bool,
    is_syntax: bool,
    synonym: Option<&'a str>,
}

#[derive(Default)]
struct Resolver<'a> {
    waiting: BTreeMap<String, File<'a>>,
    libraries: Vec<Library<'a>>,
    definitions: Vec<Definition<'a>>,
}

impl<'a> Resolver<'a> {
    fn exports(&mut self, name: &str) -> Result<Names<'a>, String> {
        if let Some(file) = self.waiting.remove(name) {
            let path = file.path;
            let library = self.resolve(name, file).map_err(|error| format!("{path}: {error}"))?;
            self.libraries.push(library);
        }
        let library = self.libraries.iter().find(|library| library.name == name);
        Ok(library.ok_or(format!("{name} is missing, or imports itself"))?.exports.clone())
    }

    fn resolve(&mut self, name: &str, file: File<'a>) -> Result<Library<'a>, String> {
        let (mut scope, mut body, mut exported) = (Names::new(), Vec::new(), Vec::new());
        let mut passed_on = Names::new();
        for declaration in &file.declarations {
            match declaration.form() {
                Some((keyword @ ("import" | "reexport"), sets)) => {
                    for set in sets {
                        let (names, _) = self.import(set)?;
                        passed_on.extend(names.clone().into_iter().filter(|_| keyword == "reexport"));
                        scope.extend(names);
                    }
                }
                Some(("export", specs)) => exported.extend(specs),
                Some(("begin", forms)) => body.extend(forms),
                _ => return Err(format!("expected `import`, `export` or `begin`, found {declaration}")),
            }
        }
        scope.extend(self.define(&body)?);
        let exports = exported.into_iter().map(|spec| {
            let (inner, outer) = match spec.form() {
                Some(("rename", [inner, outer])) => (word(inner)?, word(outer)?),
                _ => (word(spec)?, word(spec)?),
            };
            Ok((outer.to_owned(), scope.get(inner).copied().unwrap_or(Target::Native(inner))))
        });
        let exports = passed_on.into_iter().map(Ok).chain(exports).collect::<Result<_, String>>()?;
        Ok(Library { name: name.to_owned(), file, scope, exports })
    }

    /// The names of an import set, and whether it also has native ones that are not listed.
    fn import(&mut self, set: &Outline<'a>) -> Result<(Names<'a>, bool), String> {
        let Some((filter, [inner @ Outline::List(..), operands @ ..])) = set.form() else {
            let name = set.to_string();
            let native = NATIVE_LIBRARIES.contains(&name.as_str());
            return Ok((if native { Names::new() } else { self.exports(&name)? }, native));
        };
        let (mut names, open) = self.import(inner)?;
        let mut take = |name: &Outline<'a>| {
            let name = word(name)?;
            let target = names.remove(name).or(open.then_some(Target::Native(name)));
            target.ok_or(format!("{inner} has no `{name}`"))
        };
        let mut taken = Names::new();
        for operand in operands.iter().filter(|_| filter != "prefix") {
            match operand.items() {
                [from, to] => taken.insert(word(to)?.to_owned(), take(from)?),
                _ => taken.insert(word(operand)?.to_owned(), take(operand)?),
            };
        }
        match (filter, operands) {
            ("only", _) => Ok((taken, false)),
            ("except", _) => Ok((names, open)),
            ("rename", _) => Ok((names.into_iter().chain(taken).collect(), open)),
            ("prefix", [prefix]) if !open => Ok((
                names.into_iter().map(|(name, target)| (format!("{prefix}{name}"), target)).collect(),
                false,
            )),
            _ => Err(format!("cannot index the import set {set}")),
        }
    }

    fn define(&mut self, body: &[&Outline<'a>]) -> Result<Names<'a>, String> {
        let (mut names, mut assigned) = (Names::new(), HashSet::new());
        body.iter().for_each(|form| find_assigned(form, &mut assigned));
        for form in body {
            let (Outline::List(position, _), Some(defined)) = (form, defined_names(form)) else {
                return Err(format!("expected a definition, found {form}"));
            };
            let is_syntax = matches!(form.form(), Some(("define-syntax", _)));
            let synonym = match form.items() {
                [_, Outline::Word(_), value] => value.word(),
                _ => None,
            };
            for name in defined {
                if names.insert(name.to_owned(), Target::Defined(self.definitions.len())).is_some() {
                    return Err(format!("`{name}` is defined twice"));
                }
                let (library, assigned) = (self.libraries.len(), assigned.contains(name));
                let position = *position;
                self.definitions.push(Definition { name, library, position, assigned, is_syntax, synonym });
            }
        }
        Ok(names)
    }

    fn write(&self) -> Tables {
        let mut text = Strings::default();
        let mut words = vec![self.libraries.len(), 0];
        let mut entries = Vec::new();
        let first_entry = HEADER_WORDS + self.libraries.len() * LIBRARY_WORDS;
        for library in &self.libraries {
            words.extend(
                [&library.name, library.file.path, library.file.source].map(|s| text.add(s)).concat(),
            );
            for names in [&library.scope, &library.exports] {
                words.extend([first_entry + entries.len(), names.len()]);
                for (name, target) in names {
                    entries.extend(text.add(name));
                    entries.extend(match *target {
                        Target::Defined(rank) => [rank, DEFINED],
                        Target::Native(name) => text.add(name),
                    });
                }
            }
        }
        words.extend(entries);
        words[1] = words.len();
        for definition in &self.definitions {
            words.extend(text.add(definition.name));
            words.extend([definition.library, definition.position, definition.assigned.into()]);
            words.push(definition.is_syntax.into());
            words.extend(text.add(definition.synonym.unwrap_or_default()));
        }
        Tables {
            text: text.text,
            table: words.into_iter().flat_map(|word| (word as u32).to_le_bytes()).collect(),
        }
    }
}

/// The text of the index, which holds each string once.
#[derive(Default)]
struct Strings<'a> {
    text: String,
    starts: HashMap<&'a str, usize>,
}

impl<'a> Strings<'a> {
    fn add(&mut self, string: &'a str) -> [usize; 2] {
        let start = self.starts.entry(string).or_insert_with(|| {
            self.text.push_str(string);
            self.text.len() - string.len()
        });
        [*start, string.len()]
    }
}

fn word<'a>(outline: &Outline<'a>) -> Result<&'a str, String> {
    outline.word().ok_or(format!("expected a name, found {outline}"))
}

fn defined_names<'a>(form: &Outline<'a>) -> Option<Vec<&'a str>> {
    match form.form()? {
        ("define" | "define-syntax", [target, ..]) => Some(vec![target.first_word()?]),
        ("define-record-type", [name, constructor, predicate, fields @ ..]) => {
            let procedures = fields.iter().flat_map(|field| field.items().iter().skip(1));
            let named = [name, constructor, predicate].into_iter().chain(procedures);
            let mut names: Vec<_> =
                named.filter_map(Outline::first_word).filter(|&name| name != "#f").collect();
            names.dedup();
            Some(names)
        }
        _ => None,
    }
}

fn find_assigned<'a>(form: &Outline<'a>, names: &mut HashSet<&'a str>) {
    if let Some(("set!", [target, ..])) = form.form() {
        names.extend(target.word());
    }
    form.items().iter().for_each(|item| find_assigned(item, names));
}
