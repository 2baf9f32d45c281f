// The picture, in which plotly.js draws the part of the graph that is in view.
"use strict";

const byId = (id) => document.getElementById(id);
// The edges are sorted by decreasing size times probability, and the nodes lie in the unit square.
const graph = JSON.parse(byId("data").textContent);
const sizes = graph.edges[graph.measure], { probability } = graph.edges, moduleOf = graph.nodes.module;
// The slider sets a threshold on these values.
const values = probability ?? sizes;
const nodes = [...graph.names.keys()];
const edgesAt = nodes.map(() => []);
values.forEach((_, edge) => {
  edgesAt[graph.source[edge]].push(edge);
  edgesAt[graph.target[edge]].push(edge);
});
const otherEnd = (edge, node) => graph.source[edge] + graph.target[edge] - node;
const state = { threshold: 0, selected: null, module: null, box: boxAround(nodes, 0.06) };
const inModule = (node) => state.module === null || moduleOf[node] === state.module;
const rounded = (value) => String(Number(value.toPrecision(3)));
const count = (number) => number.toLocaleString("en");

// SVG is sharper and works everywhere, but has an element for each edge and node.
const MOST_IN_SVG = 2500;
const useWebGl = values.length > MOST_IN_SVG && hasWebGl();
const MOST_EDGES = useWebGl ? 25000 : MOST_IN_SVG;
// WebGL supports only the named dash patterns.
const DASH = useWebGl ? "dash" : "6px,2px";
const MOST_NODES = 5000;
const MOST_LABELS = 60;
// A trace has one width and one opacity, so each is rounded to this many levels.
const WIDTHS = 10, OPACITIES = 5;
const widthOf = (size) => 0.3 + (4.5 * Math.ceil((WIDTHS * size) / graph.full)) / WIDTHS;
const opacityOf = (chance) => 0.08 + (0.92 * Math.round(OPACITIES * chance)) / OPACITIES;

function hasWebGl() {
  return document.createElement("canvas").getContext("webgl") !== null;
}

function boxAround(members, margin) {
  const spans = [graph.x, graph.y].map((axis) =>
    members.reduce(([low, high], n) => [Math.min(low, axis[n]), Math.max(high, axis[n])], [1, 0]));
  const pad = margin * (Math.max(...spans.map(([low, high]) => high - low)) || 0.1);
  return spans.map(([low, high]) => [low - pad, high + pad]);
}

// Widen the box to the shape of the picture, so that both axes have the same scale.
function rangesOf(box) {
  const pixels = [byId("picture").clientWidth || 1, byId("picture").clientHeight || 1];
  const unit = Math.max(...box.map(([low, high], axis) => (high - low) / pixels[axis]));
  return box.map(([low, high], axis) => [-1, 1].map((side) => (low + high + side * unit * pixels[axis]) / 2));
}

// Find what is in view, and choose what to draw: the selected node's edges, and then the strongest
// edges.
function visible([[left, right], [bottom, top]]) {
  const inView = (n) => inModule(n)
    && graph.x[n] >= left && graph.x[n] <= right && graph.y[n] >= bottom && graph.y[n] <= top;
  const passes = (edge) => values[edge] >= state.threshold && inModule(graph.source[edge]) && inModule(graph.target[edge]);
  const own = state.selected === null ? [] : edgesAt[state.selected].filter(passes);
  const allEdges = [...values.keys()].filter(
    (edge) => passes(edge) && (inView(graph.source[edge]) || inView(graph.target[edge])));
  const allNodes = nodes.filter(inView);
  const shown = new Set(state.selected !== null && inView(state.selected) ? [state.selected] : []);
  const edges = new Set();
  for (const edge of [...own, ...allEdges]) {
    const fresh = [graph.source[edge], graph.target[edge]].filter((n) => inView(n) && !shown.has(n));
    if (edges.size >= MOST_EDGES || shown.size + fresh.length > MOST_NODES) continue;
    edges.add(edge);
    fresh.forEach((n) => shown.add(n));
  }
  for (const n of allNodes) if (shown.size < MOST_NODES) shown.add(n);
  return { own, edges: [...edges], shown: [...shown], allEdges, nNodes: allNodes.length };
}

function edgeTraces(edges, size, dim) {
  const traces = new Map();
  for (const edge of [...edges].reverse()) {
    const negative = graph.negative[edge], opacity = dim * opacityOf(probability?.[edge] ?? 0.8);
    const line = { color: graph.colours[negative], width: size * widthOf(sizes[edge]), dash: negative ? DASH : "solid" };
    const key = [negative, opacity, line.width].join();
    if (!traces.has(key)) traces.set(key, { mode: "lines", x: [], y: [], line, opacity, hoverinfo: "skip" });
    for (const axis of ["x", "y"]) traces.get(key)[axis].push(graph[axis][graph.source[edge]], graph[axis][graph.target[edge]], null);
  }
  return [...traces.values()];
}

// Names are escaped because plotly.js interprets HTML tags in its text.
const asText = (name) => name.replace(/&/g, "&amp;").replace(/</g, "&lt;").replace(/>/g, "&gt;");

function nodeTrace(members, size, opacity) {
  const of = (column) => members.map((n) => column[n]);
  const color = of(moduleOf).map((module) => graph.moduleColours[module]);
  return {
    mode: "markers", x: of(graph.x), y: of(graph.y), customdata: members, opacity,
    marker: { size, color, line: { color: "#293345", width: size / 20 } }, hovertext: of(graph.names).map(asText), hoverinfo: "text",
  };
}

// Label the members in order, and skip any name that would cover an earlier one.
function labels(members, [[left, right]]) {
  const scale = byId("picture").clientWidth / (right - left), placed = [];
  for (const n of members) {
    const name = graph.names[n], text = name.length > 24 ? name.slice(0, 23) + "…" : name;
    const clear = (other) => Math.abs(graph.y[other.n] - graph.y[n]) * scale > 15
      || Math.abs(graph.x[other.n] - graph.x[n]) * scale > 3.8 * (other.text.length + text.length);
    if (placed.length < MOST_LABELS && placed.every(clear)) placed.push({ n, text });
  }
  return placed.map(({ n, text }) => ({
    x: graph.x[n], y: graph.y[n], yshift: 17, showarrow: false, bgcolor: "rgba(255,255,255,0.75)", borderpad: 0,
    text: n === state.selected ? `<b>${asText(text)}</b>` : asText(text), font: { size: 11 },
  }));
}

function describeThreshold({ allEdges }) {
  const title = probability ? "probability" : graph.measure.replace("_", " ");
  const listed = `${title} ≥ ${rounded(state.threshold)}: ${count(allEdges.length)} edges in view`;
  if (!probability) return listed;
  const nFalse = allEdges.reduce((sum, edge) => sum + 1 - probability[edge], 0);
  return `${listed}, of which ${count(Number(nFalse.toFixed(nFalse < 10 ? 1 : 0)))} are expected to be false`;
}

function describe({ edges, shown, allEdges, nNodes }) {
  const nEdges = allEdges.length;
  const leftOut = [[nNodes - shown.length, "nodes"], [nEdges - edges.length, "weaker edges"]]
    .filter(([number]) => number > 0).map(([number, what]) => `${count(number)} ${what}`).join(" and ");
  return `In view: ${count(nNodes)} nodes and ${count(nEdges)} edges. `
    + (leftOut && `The picture has left out ${leftOut}; zoom in or search to see them. `)
    + "Scroll to zoom, drag to move, click a node for its neighbours, double-click to see all.";
}

function draw() {
  const ranges = rangesOf(state.box), part = visible(ranges), chosen = state.selected;
  const size = Math.min(Math.max(14 / Math.sqrt(part.shown.length || 1), 0.3), 1.3);
  const near = chosen === null ? [] : [chosen, ...part.own.map((edge) => otherEnd(edge, chosen))];
  const dim = chosen === null ? 1 : 0.25;
  const traces = [
    ...edgeTraces(part.edges, size, dim),
    nodeTrace(part.shown, 2 + 12 * size, Math.sqrt(dim)),
    ...edgeTraces(part.own.slice(0, MOST_EDGES), 1.3, 1),
    nodeTrace(near.slice(0, MOST_NODES), 18, 1),
  ].map((trace) => ({ ...trace, type: useWebGl ? "scattergl" : "scatter" }));
  const named = chosen !== null ? near : part.nNodes <= MOST_LABELS ? part.shown : [];
  byId("status").textContent = describe(part);
  byId("threshold").textContent = describeThreshold(part);
  drawLegend(size);
  const layout = {
    xaxis: { visible: false, range: ranges[0] }, yaxis: { visible: false, range: ranges[1] },
    annotations: labels(named, ranges), margin: { l: 0, r: 0, t: 0, b: 0 },
    width: byId("picture").clientWidth, height: byId("picture").clientHeight,
    dragmode: "pan", hovermode: "closest", showlegend: false,
  };
  const modeBarButtons = [["zoomIn2d", "zoomOut2d", "toImage"]];
  const config = { scrollZoom: true, doubleClick: false, displaylogo: false, typesetMath: false, modeBarButtons };
  return Plotly.react("picture", traces, layout, config);
}

// A dragged slider fires faster than a large graph can be drawn.
let pending = null;
function update(changes) {
  Object.assign(state, changes);
  pending ??= setTimeout(() => {
    pending = null;
    draw();
  }, 15);
}
