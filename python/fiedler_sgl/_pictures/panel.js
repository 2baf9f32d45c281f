// The controls beside the picture. Names reach the document only as text nodes.

const MOST_MATCHES = 12;
const lowerNames = graph.names.map((name) => name.toLowerCase());
const rounded = (value) => String(Number(value.toPrecision(3)));

function element(tag, children, properties = {}) {
  const made = Object.assign(document.createElement(tag), properties);
  children.forEach((child) => made.append(child));
  return made;
}

const link = (node) => element("button", [graph.names[node]], { onclick: () => goTo(node) });
const signMark = (negative, text) => element("span", [text], { style: `color: ${graph.colours[negative]}` });

function select(node) {
  update({ selected: node });
  byId("node").hidden = node === null;
  if (node === null) return;
  const titles = Object.keys(graph.columns);
  const row = (tag, cells, className = "") => element("tr", cells.map((cell) => element(tag, [cell])), { className });
  const rows = edgesAt[node].map((edge) => row("td", [
    link(otherEnd(edge, node)),
    signMark(graph.negative[edge], graph.negative[edge] ? "−" : "+"),
    ...titles.map((title) => rounded(graph.columns[title][edge])),
  ], values[edge] < state.threshold ? "hidden-edge" : ""));
  byId("name").textContent = graph.names[node];
  byId("neighbours").replaceChildren(element("tbody", [row("th", ["neighbour", "sign", ...titles]), ...rows]));
}

function goTo(node) {
  const drawn = edgesAt[node].filter((edge) => values[edge] >= state.threshold);
  update({ box: boxAround([node, ...drawn.map((edge) => otherEnd(edge, node))], 0.4) });
  select(node);
}

// A whole name, or the only match, is chosen at once; Enter chooses the first.
function search(takeFirst) {
  const typed = byId("search").value, text = typed.trim().toLowerCase();
  const order = (n) => graph.names[n] === typed ? -2 : lowerNames[n] === text ? -1 : lowerNames[n].indexOf(text);
  const found = text ? nodes.filter((n) => lowerNames[n].includes(text)).sort((a, b) => order(a) - order(b)) : [];
  const dropped = graph.dropped.some((name) => name.toLowerCase() === text);
  let remark = found.length > MOST_MATCHES ? `and ${found.length - MOST_MATCHES} more` : "";
  if (text && !found.length) remark = dropped ? "The fit dropped this node." : "No node has such a name.";
  byId("matches").replaceChildren(...found.slice(0, MOST_MATCHES).map(link), remark);
  if (found.length && (takeFirst || found.length === 1 || order(found[0]) < 0)) goTo(found[0]);
  else select(null);
}

// Weights span orders of magnitude, so their slider moves by quantile.
function slide() {
  const share = byId("slider").value / 100;
  const quantile = values[Math.round((1 - share) * (values.length - 1))] ?? 0;
  update({ threshold: graph.measure === "probability" ? share : quantile });
  const kept = values.filter((value) => value >= state.threshold).length;
  byId("threshold").textContent = `${graph.measure} ≥ ${rounded(state.threshold)}: ${kept} of ${values.length} edges`;
  select(state.selected);
}

byId("notes").append(...graph.notes.map((note) => element("li", [note])));
byId("remarks").hidden = !graph.notes.length;
if (graph.negative.includes(1)) byId("legend").append(signMark(0, "━━ positive"), " \u2003", signMark(1, "╍╍ negative"));
byId("search").oninput = () => search(false);
byId("search").onkeydown = (event) => { if (event.key === "Enter") search(true); };
byId("slider").oninput = slide;
// Edges that are likelier than not make the median probability graph.
byId("slider").value = graph.measure === "probability" ? 50 : 0;
window.onresize = () => update({});
slide();
draw().then((picture) => {
  const view = () => [picture.layout.xaxis.range.slice(), picture.layout.yaxis.range.slice()];
  picture.on("plotly_click", ({ points }) => select(points[0].customdata));
  picture.on("plotly_relayout", (changes) => {
    // A double click ends in a relayout that changes nothing.
    if (Object.keys(changes).some((key) => key.includes("range"))) update({ box: view() });
  });
  picture.on("plotly_doubleclick", () => {
    update({ box: boxAround(nodes, 0.06) });
    select(null);
  });
});
