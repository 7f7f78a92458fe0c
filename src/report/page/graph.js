// The graph of which step needs which, in columns from left to right.

const NODE = { height: 26, across: 36, down: 10, padding: 8, letter: 7.3, letters: 32 };

/** Puts each entry in a column after all that it needs, and as close as can be to its first use. */
function columnsOf(entries) {
  const depth = [];
  for (const { needs } of entries) depth.push(needs.reduce((most, need) => Math.max(most, depth[need] + 1), 0));
  const latest = entries.map(() => Infinity);
  for (let at = entries.length - 1; at >= 0; at--) {
    if (latest[at] < Infinity) depth[at] = latest[at];
    for (const need of entries[at].needs) latest[need] = Math.min(latest[need], depth[at] - 1);
  }
  const columns = [];
  depth.forEach((column, at) => (columns[column] ??= []).push(at));
  return columns;
}

/** A box for each entry. Each is level with what it needs where there is room, which keeps chains straight. */
function layOut(entries, labels) {
  const boxes = [];
  let x = NODE.padding;
  for (const column of columnsOf(entries)) {
    const width = column.reduce((most, at) => Math.max(most, labels[at].length), 0) * NODE.letter + 2 * NODE.padding;
    const level = (at) => entries[at].needs.reduce((top, need) => Math.min(top, boxes[need].y), Infinity);
    let free = NODE.padding;
    for (const at of column.sort((a, b) => level(a) - level(b) || a - b)) {
      boxes[at] = { x, y: level(at) < Infinity ? Math.max(free, level(at)) : free, width };
      free = boxes[at].y + NODE.height + NODE.down;
    }
    x += width + NODE.across;
  }
  return boxes;
}

function drawEdge(from, to) {
  const [x1, y1, x2, y2] = [from.x + from.width, from.y + NODE.height / 2, to.x, to.y + NODE.height / 2];
  // A long edge keeps to the gap under a row, so that it does not seem to join the boxes on its way.
  const [bend, gap] = [NODE.across / 2, y1 + (NODE.height + NODE.down) / 2];
  const curve = (x, y, toY) => `C${x + bend},${y} ${x + bend},${toY} ${x + NODE.across},${toY}`;
  const route = x2 - x1 < 2 * NODE.across
    ? curve(x1, y1, y2)
    : `${curve(x1, y1, gap)} H${x2 - NODE.across} ${curve(x2 - NODE.across, gap, y2)}`;
  return svg("path", { d: `M${x1},${y1} ${route} m-5,-3 l5,3 l-5,3` });
}

const isSupposed = ({ node }) => node?.role === "suppose" || node?.role === "case";

/** Returns a function that marks an entry and what it needs, or nothing. */
function createGraph({ entries, givens }) {
  const labels = entries.map(({ label, result }) => {
    const letters = [...`${label}. ${result}`];
    return letters.length > NODE.letters ? `${letters.slice(0, NODE.letters - 1).join("")}…` : letters.join("");
  });
  const boxes = layOut(entries, labels);
  const edges = entries.map(({ needs }, at) => needs.map((need) => drawEdge(boxes[need], boxes[at])));
  const nodes = boxes.map(({ x, y, width }, at) =>
    svg("g", { "data-entry": at, role: "button", tabindex: 0, transform: `translate(${x} ${y})` },
      svg("title", {}, `${entries[at].label}. ${entries[at].result}`),
      svg("rect", { width, height: NODE.height, rx: at < givens || isSupposed(entries[at]) ? NODE.height / 2 : 3 }),
      svg("text", { x: NODE.padding, y: NODE.height / 2 }, labels[at])));
  const extent = (edge) => boxes.reduce((most, box) => Math.max(most, edge(box)), 0) + NODE.padding;
  const size = { width: extent((box) => box.x + box.width), height: extent((box) => box.y + NODE.height) };
  replace(byId("graph"), svg("svg", size, edges, nodes));
  byId("graph").addEventListener("keydown", (event) => {
    if (!nodes.includes(event.target) || !["Enter", " "].includes(event.key)) return;
    event.preventDefault();
    event.target.dispatchEvent(new MouseEvent("click", { bubbles: true }));
  });

  const [markNode, markNeeds, markEdges] = ["effect", "cause", "used"].map(highlighter);
  return (at) => {
    markNode(at === null ? [] : [nodes[at]]);
    markNeeds(entries[at]?.needs.map((need) => nodes[need]) ?? []);
    markEdges(edges[at] ?? []);
    if (at === null) return;
    reveal(byId("graph"), nodes[at]);
    if (nodes.includes(document.activeElement)) nodes[at].focus({ preventScroll: true });
  };
}

