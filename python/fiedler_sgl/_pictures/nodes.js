// The list of modules, and the table of nodes.

// A browser lays out a longer table slowly. The user reaches other rows by sorting or by choosing a
// module.
const MOST_ROWS = 500, MOST_MODULES = 60;
const moduleSizes = graph.moduleColours.map(() => 0);
moduleOf.forEach((module) => moduleSizes[module]++);
const sorting = { column: "strength", falling: true };
const collator = new Intl.Collator("en", { numeric: true });

function moduleButton(module, text) {
  const dot = element("i", [], { className: "dot", style: `background: ${graph.moduleColours[module]}` });
  const onclick = () => showModule(state.module === module ? null : module);
  return element("button", [dot, text], { onclick, ariaPressed: String(state.module === module) });
}

function showModule(module) {
  update({ module });
  update({ box: boxAround(nodes.filter(inModule), 0.08) });
  select(null);
  listModules();
  listNodes();
}

function listModules() {
  const listed = moduleSizes.slice(0, MOST_MODULES).filter((size) => size > 1);
  const nAlone = moduleSizes.filter((size) => size === 1).length;
  const nOthers = moduleSizes.length - listed.length - nAlone;
  byId("modules").replaceChildren(
    ...listed.map((size, module) => moduleButton(module, `${module} (${count(size)})`)),
    element("div", [
      nOthers ? `And ${count(nOthers)} more in the table. ` : "",
      nAlone ? `Grey nodes are modules of a single node (${count(nAlone)}).` : "",
    ]));
}

function sortBy(column) {
  const startsFalling = !["node", "module"].includes(column);
  Object.assign(sorting, { column, falling: column === sorting.column ? !sorting.falling : startsFalling });
  listNodes();
}

function listNodes() {
  const columns = ["node", ...Object.keys(graph.nodes)], by = graph.nodes[sorting.column];
  const rising = by ? (a, b) => by[a] - by[b] : (a, b) => collator.compare(graph.names[a], graph.names[b]);
  const members = nodes.filter(inModule).sort(sorting.falling ? (a, b) => rising(b, a) : rising);
  const heading = (column) => element("button", [
    titled(column) + (column === sorting.column ? (sorting.falling ? " ▼" : " ▲") : "")], { onclick: () => sortBy(column) });
  const cell = (column, node) => {
    if (column === "node") return link(node);
    const value = graph.nodes[column][node];
    if (column === "module") return moduleButton(value, String(value));
    return column === "degree" ? String(value) : column === "fiedler" ? value.toPrecision(2) : value.toFixed(3);
  };
  const rows = members.slice(0, MOST_ROWS).map((node) => row("td", columns.map((column) => cell(column, node))));
  byId("nodes").replaceChildren(element("thead", [row("th", columns.map(heading))]), element("tbody", rows));
  byId("listed").textContent = (state.module === null ? "Table of nodes" : `Nodes of module ${state.module}`)
    + (rows.length < members.length ? `: the first ${rows.length} of ${count(members.length)} in this order` : "");
}
