// The controls beside the picture. Names are inserted only as text nodes, so they cannot inject
// markup.

const MOST_MATCHES = 12;
const lowerNames = graph.names.map((name) => name.toLowerCase());
const titled = (column) => column[0].toUpperCase() + column.slice(1).replace("_", " ");

function element(tag, children, properties = {}) {
  const made = Object.assign(document.createElement(tag), properties);
  children.forEach((child) => made.append(child));
  return made;
}

const link = (node) => element("button", [graph.names[node]], { onclick: () => goTo(node) });
const signMark = (negative, text) => element("span", [text], { style: `color: ${graph.colours[negative]}` });
const row = (tag, cells, className = "") => element("tr", cells.map((cell) => element(tag, [cell])), { className });

function select(node) {
  update({ selected: node });
  byId("node").hidden = node === null;
  if (node === null) return;
  const titles = Object.keys(graph.edges);
  const rows = edgesAt[node].map((edge) => row("td", [
    link(otherEnd(edge, node)),
    signMark(graph.negative[edge], graph.negative[edge] ? "−" : "+"),
    ...titles.map((title) => rounded(graph.edges[title][edge])),
  ], values[edge] < state.threshold ? "hidden-edge" : ""));
  byId("name").textContent = graph.names[node];
  byId("neighbours").replaceChildren(element("tbody", [row("th", ["Neighbour", "Sign", ...titles.map(titled)]), ...rows]));
}

function goTo(node) {
  if (!inModule(node)) showModule(null);
  const drawn = edgesAt[node].filter((edge) => values[edge] >= state.threshold);
  update({ box: boxAround([node, ...drawn.map((edge) => otherEnd(edge, node))], 0.4) });
  select(node);
}

// An exact match or the only match is selected at once. Enter selects the first match.
function search(takeFirst) {
  const typed = byId("search").value, text = typed.trim().toLowerCase();
  const order = (n) => graph.names[n] === typed ? -2 : lowerNames[n] === text ? -1 : lowerNames[n].indexOf(text);
  const found = text ? nodes.filter((n) => lowerNames[n].includes(text)).sort((a, b) => order(a) - order(b)) : [];
  const dropped = graph.dropped.some((name) => name.toLowerCase() === text);
  let remark = found.length > MOST_MATCHES ? `and ${found.length - MOST_MATCHES} more` : "";
  if (text && !found.length) remark = dropped ? "The fit dropped this node." : "No node matches this text.";
  byId("matches").replaceChildren(...found.slice(0, MOST_MATCHES).map(link), remark);
  if (found.length && (takeFirst || found.length === 1 || order(found[0]) < 0)) goTo(found[0]);
  else select(null);
}

// Edge sizes span orders of magnitude, so their slider moves by quantile.
function slide() {
  const share = byId("slider").value / 100;
  const quantile = values[Math.round((1 - share) * (values.length - 1))] ?? 0;
  update({ threshold: probability ? share : quantile });
  select(state.selected);
}

// Lines are wider when fewer nodes are in view, so the legend is redrawn with the picture.
function drawLegend(size) {
  const sample = (text, width, opacity = 1, colour = "currentColor", pattern = "solid") => element("span", [
    element("i", [], { style: `border-top: ${width}px ${pattern} ${colour}; opacity: ${opacity}` }), String(text)]);
  const sizesShown = [0.9, 0.4, 0.15].map((share) => Number((share * graph.full).toPrecision(1)));
  const lines = [
    ["Sign", sample("positive", 2, 1, graph.colours[0]), sample("negative", 2, 1, graph.colours[1], "dashed")],
    [titled(graph.measure), ...sizesShown.map((value) => sample(value, size * widthOf(value)))],
  ];
  if (probability) lines.push(["Probability", ...[1, 0.6, 0.2].map((level) => sample(level, 2, opacityOf(level)))]);
  byId("legend").replaceChildren(...lines.map((line) => element("div", line)));
}
