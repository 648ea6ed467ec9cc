// The list of types, in groups, with a search that knows other libraries' names for them.

import { button, byId, element, spoken } from "./dom.js";

const LIBRARIES = { scipy: "SciPy", numpy: "NumPy", r: "R" };

const plain = (text) => spoken(text).toLowerCase();

/** Such as "SciPy lognorm": the functions that an entry's equivalents call. */
function aliasesOf({ equivalents = {} }) {
  return Object.entries(equivalents).flatMap(([library, call]) =>
    (call.match(/[\w.]+(?=\()/g) ?? [])
      .filter((name) => !["exp", "sqrt", "abs"].includes(name))
      .map((name) => `${LIBRARIES[library] ?? library} ${name}`),
  );
}

/** 0 for a type's own name, then other libraries' names, then any text; or undefined. */
function rankOf(entry, query) {
  const names = [entry.type, ...entry.aliases.map((alias) => alias.split(" ")[1])].map(plain);
  const text = plain(
    [entry.type, ...entry.aliases, entry.group, entry.summary, ...entry.example_names].join(" "),
  );
  if (names.includes(query)) return names[0] === query ? 0 : 1;
  if (names[0].includes(query)) return 2;
  return query.split(/\s+/).every((word) => text.includes(word)) ? 3 : undefined;
}

function showTypes(entries, chosen) {
  // "stats.norm" and "np.random.normal" are looked up by their last part.
  const query = plain(
    byId("search")
      .value.trim()
      .replace(/^.*\.(?=\w)/, ""),
  );
  const found = entries
    .map((entry) => ({ entry, rank: query ? rankOf(entry, query) : 0 }))
    .filter(({ rank }) => rank !== undefined)
    .sort((a, b) => a.rank - b.rank)
    .map(({ entry }) => entry);
  const card = ({ field, type, summary, aliases }) => {
    const made = button(element("b", {}, spoken(type)), () => chosen(field, type), {
      "data-type": `${field}:${type}`,
    });
    made.append(element("small", {}, summary.replaceAll("`", "")));
    if (query && aliases.length)
      made.append(element("small", { class: "code" }, aliases.join(" · ")));
    return made;
  };
  const titleOf = ({ field, group }) => (field === "process" ? `Processes · ${group}` : group);
  const sections = [...Map.groupBy(found, titleOf)].flatMap(([title, members]) => [
    element("h3", {}, title),
    element("div", { class: "cards" }, ...members.map(card)),
  ]);
  const nothing = element("p", { class: "quiet" }, "No type matches that.");
  byId("types").replaceChildren(...(found.length ? sections : [nothing]));
  byId("types").scrollTop = 0;
}

/** `entries` are the catalogue's, in order, each with its `field`. */
export function setUpPicker(entries, chosen) {
  const searchable = entries.map((entry) => ({ ...entry, aliases: aliasesOf(entry) }));
  const show = () =>
    showTypes(searchable, (...type) => {
      byId("picker").close();
      chosen(...type);
    });
  byId("search").oninput = show;
  byId("search-form").onsubmit = () => byId("types").querySelector("button")?.click();
  byId("type").onclick = () => {
    byId("search").value = "";
    byId("picker").showModal();
    show();
  };
}
