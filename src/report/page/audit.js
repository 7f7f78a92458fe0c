// The root causes, the feature tree and the chosen finding. A list is built when it is first opened.

const { file, verdict, remarks, findings, kinds, features } = JSON.parse(byId("data").textContent);

document.title = file ? `${file}: audit` : "Audit";
replace(byId("verdict"), verdict);
replace(byId("measure"), [file, ...remarks].filter(Boolean).join(" · "));

const markChosen = highlighter("chosen");

function button(at, text) {
  const element = html("button", { type: "button", class: findings[at].kind, "data-finding": at }, text);
  element.addEventListener("click", () => choose(at));
  return element;
}

/** A line that opens on a list. Its `open` method also builds that list at once. */
function folder(line, items) {
  const list = html("ul");
  const details = html("details", {}, html("summary", {}, line), list);
  const build = () => list.firstChild ?? fill(list, {}, items().map((item) => html("li", {}, item)));
  details.addEventListener("toggle", build);
  const open = () => {
    build();
    details.open = true;
  };
  return { element: details, open };
}

function cause([head, followers]) {
  const line = button(head, findings[head].heading);
  const items = () => followers.map((at) => button(at, findings[at].heading));
  return followers.length ? folder([line, html("small", {}, `and ${followers.length} more`)], items).element : line;
}

kinds.forEach(({ kind, count, causes }, at) => {
  const { element, open } = folder(html("b", {}, `${count} ${kind}`), () => causes.map(cause));
  byId("causes").append(element);
  if (at === 0) open();
});

const branches = features.map(() => ({ children: [], below: 0 }));
const featureOf = new Map();
features.forEach(({ parent, findings }, at) => {
  branches[parent]?.children.push(at);
  for (const finding of findings) featureOf.set(finding, at);
});
for (let at = features.length - 1; at > 0; at--) {
  branches[features[at].parent].below += branches[at].below + features[at].findings.length;
}

function branch(at) {
  const [{ name, group, findings: own }, node] = [features[at], branches[at]];
  node.line = html("span", {}, name, html("small", {}, group), own.map((each) => button(each, findings[each].kind)));
  if (!node.children.length) return node.line;
  node.folder = folder([node.line, node.below > 0 && html("small", {}, `${node.below} below`)],
    () => node.children.map(branch));
  return node.folder.element;
}

function revealFeature(at) {
  const ancestors = [];
  for (let above = features[at].parent; above !== null; above = features[above].parent) ancestors.push(above);
  for (const above of ancestors.reverse()) branches[above].folder.open();
  reveal(byId("features"), branches[at].line);
}

function choose(at) {
  const { heading, reason, cause, lines } = findings[at];
  const hadFocus = byId("finding").contains(document.activeElement);
  replace(byId("finding"),
    html("h2", {}, heading),
    cause !== null && html("p", {}, "It follows from ", button(cause, findings[cause].heading)),
    lines ? html("pre", {}, lines.join("\n")) : html("p", {}, reason));
  if (hadFocus) byId("finding").focus();
  if (featureOf.has(at)) revealFeature(featureOf.get(at));
  markChosen([...document.querySelectorAll(`[data-finding="${at}"]`)]);
}

byId("features").hidden = !features.length;
byId("causes").hidden = byId("finding").hidden = !findings.length;
if (features.length) {
  byId("features").append(branch(0));
  branches[0].folder?.open();
}
if (findings.length) choose(kinds[0].causes[0][0]);
