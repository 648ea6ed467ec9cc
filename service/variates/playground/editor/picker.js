// The list of types, in groups, with a search that knows other libraries' names for them.

import { button, byId, dialogById, element } from "../dom.js";
import { groupTitle } from "../model/contract.js";
import { groupBy } from "../model/objects.js";
import { aliasesOf, typesMatching } from "../model/search.js";
import { spoken } from "../model/words.js";

function showTypes(entries, chosen) {
  const query = byId("search").value.trim();
  const found = typesMatching(entries, query);
  const card = (entry) => {
    const { field, type, summary } = entry;
    const aliases = aliasesOf(entry).map(({ library, name }) => `${library} ${name}`);
    const made = button(element("b", {}, spoken(type)), () => chosen(field, type), {
      "data-type": `${field}:${type}`,
    });
    made.append(element("small", {}, summary.replaceAll("`", "")));
    if (query && aliases.length)
      made.append(element("small", { class: "code" }, aliases.join(" · ")));
    return made;
  };
  const sections = [...groupBy(found, groupTitle)].flatMap(([title, members]) => [
    element("h3", {}, title),
    element("div", { class: "cards" }, ...members.map(card)),
  ]);
  const nothing = element("p", { class: "quiet" }, "No type matches that.");
  byId("types").replaceChildren(...(found.length ? sections : [nothing]));
  byId("types").scrollTop = 0;
}

/** `entries` are the catalogue's, in order, each with its `field`. */
export function setUpPicker(entries, chosen) {
  const show = () =>
    showTypes(entries, (...type) => {
      dialogById("picker").close();
      chosen(...type);
    });
  byId("search").oninput = show;
  byId("search-form").onsubmit = () => byId("types").querySelector("button")?.click();
  byId("type").onclick = () => {
    byId("search").value = "";
    dialogById("picker").showModal();
    show();
  };
}
