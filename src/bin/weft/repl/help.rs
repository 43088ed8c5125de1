//! `:help NAME`. The tables of the manual are the one place where a built-in is explained, so this reads them.

/// The pages that have such tables.
const PAGES: [&str; 2] = [include_str!("../../../../docs/asharp.md"), include_str!("../../../../docs/modules.md")];

/// The headings above the tables of methods, each with its set of built-ins.
const METHODS: [(&str, &str); 6] =
    [("Lists", "list"), ("Maps", "map"), ("Sets", "set"), ("Heaps", "heap"), ("Bytes", "bytes"), ("Strings", "string")];

/// One way to call a built-in, and what that does.
struct Entry {
    /// As for `weft::tools::signatures`.
    set: &'static str,
    name: &'static str,
    parameters: &'static str,
    meaning: &'static str,
}

fn entries() -> Vec<Entry> {
    let (mut heading, mut entries) = ("", Vec::new());
    for line in PAGES.iter().flat_map(|page| page.lines()) {
        heading = line.strip_prefix("## ").unwrap_or(heading);
        let Some((calls, meaning)) =
            line.strip_prefix("| `").and_then(|row| row.strip_suffix(" |")?.split_once("` | "))
        else {
            continue;
        };
        for (callee, parameters) in calls.split("`, `").filter_map(|call| call.strip_suffix(')')?.split_once('(')) {
            let set = match heading {
                "Fibers" if callee.starts_with("co.") => "fiber",
                "Fibers" | "Every core" | "Built-in functions" => "asharp",
                _ if heading.starts_with("std:") => heading,
                _ if let Some((_, set)) = METHODS.iter().find(|(title, _)| *title == heading) => set,
                _ => continue,
            };
            entries.push(Entry { set, name: callee.rsplit('.').next().unwrap_or(callee), parameters, meaning });
        }
    }
    entries
}

/// What the manual says of a name, of one such as `list.sort` or `json.parse`, or of all that a type or a module has.
pub fn explain(topic: &str) -> Option<String> {
    let (topic, entries) = (topic.trim_end_matches("()").trim_start_matches("std:"), entries());
    let owner = |entry: &Entry| entry.set.trim_start_matches("std:");
    let (holder, name) =
        topic.rsplit_once('.').filter(|(holder, _)| entries.iter().any(|it| owner(it) == *holder)).unzip();
    let name = name.or(topic.rsplit('.').next());
    let fits =
        |it: &&Entry| Some(it.name) == name && holder.is_none_or(|holder| holder == owner(it)) || owner(it) == topic;
    let shown = entries.iter().filter(fits).map(|entry @ Entry { set, name, parameters, meaning }| {
        let prefix = if *set == "asharp" { String::new() } else { format!("{}.", owner(entry)) };
        format!("{prefix}{name}({parameters})\n    {}\n", plain(meaning))
    });
    Some(shown.collect::<String>()).filter(|text| !text.is_empty())
}

/// A text without its backticks, and with only the words of each link.
fn plain(markdown: &str) -> String {
    let mut text = markdown.replace("\\|", "|");
    while let Some((start, middle, end)) =
        text.find("](").and_then(|at| Some((text[..at].rfind('[')?, at, at + text[at..].find(')')?)))
    {
        text.replace_range(middle..=end, "");
        text.remove(start);
    }
    text.replace('`', "")
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;

    #[test]
    fn the_manual_has_every_built_in_with_the_arguments_that_it_takes() {
        let mut documented = BTreeMap::new();
        for Entry { set, name, parameters, .. } in entries() {
            let all: Vec<_> = parameters.split(", ").filter(|it| !it.is_empty()).collect();
            let least = all.iter().filter(|it| !it.contains('=') && !it.ends_with("...")).count();
            let most = if parameters.ends_with("...") { usize::MAX } else { all.len() };
            let known = documented.entry((set, name)).or_insert((least, most));
            *known = (least.min(known.0), most.max(known.1));
        }
        let actual: BTreeMap<_, _> =
            weft::tools::signatures().map(|(set, name, counts)| ((set, name), counts.into_inner())).collect();
        let differences: Vec<_> =
            actual.keys().chain(documented.keys()).filter(|it| actual.get(it) != documented.get(it)).collect();
        assert!(differences.is_empty(), "{differences:?}");
    }

    #[test]
    fn a_topic_is_a_name_a_member_or_an_owner() {
        assert!(explain("sort").unwrap().starts_with("list.sort(less = nil)\n    Sorts stably"));
        assert_eq!(explain("xs.sort()"), explain("sort"));
        assert_eq!(explain("parse").unwrap().lines().count(), 4);
        assert_eq!(explain("json.parse").unwrap().lines().count(), 2);
        assert!(explain("std:csv").unwrap().contains("csv.write(path, rows)"));
        assert!(explain("set").unwrap().contains("A new set."));
        assert_eq!(explain("sorted"), None);
    }
}
