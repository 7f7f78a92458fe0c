// The whole argument as nested lists. Branches, and runs of steps that go likewise, fold and open.

/** Returns a function that marks an entry and what it needs, and opens the lists that it is in. */
function createOutline({ entries, givens, folds }) {
  if (folds === null) return () => {};
  const foldAt = new Map(folds.map((fold) => [fold.first, fold]));
  const toggles = new Map();
  const buttons = [];

  function setOpen(list, open) {
    list.hidden = !open;
    toggles.get(list).ariaExpanded = open;
  }

  function setAll(open) {
    for (const list of toggles.keys()) setOpen(list, open);
  }

  function toggleOf(list, open, attributes, text) {
    const toggle = html("button", { class: "toggle", ...attributes }, text);
    toggle.addEventListener("click", () => setOpen(list, list.hidden));
    toggles.set(list, toggle);
    setOpen(list, open);
    return toggle;
  }

  function drawEntry(at) {
    const { label, result, node } = entries[at];
    buttons[at] = html("button", { class: node.role, "data-entry": at }, html("span", { class: "cite" }, label), " ", result);
    const inner = node.end > at + 1 && drawList(at + 1, node.end);
    const toggle = inner && toggleOf(inner, true, { "aria-label": `The steps under ${label}` });
    return html("li", {}, html("div", {}, toggle, buttons[at]), inner);
  }

  function drawFold({ first, end, text }) {
    foldAt.delete(first);
    const inner = drawList(first, end);
    return html("li", { class: "likewise" }, html("div", {}, toggleOf(inner, false, {}, text)), inner);
  }

  function drawList(first, end) {
    const items = [];
    for (let at = first; at < end;) {
      const fold = foldAt.get(at);
      items.push(fold ? drawFold(fold) : drawEntry(at));
      at = (fold ?? entries[at].node).end;
    }
    return html("ul", {}, items);
  }

  const pane = byId("outline");
  replace(pane, drawList(givens, entries.length));
  byId("folding").hidden = toggles.size === 0;
  byId("open-all").addEventListener("click", () => setAll(true));
  byId("fold-all").addEventListener("click", () => setAll(false));

  const [markEntry, markNeeds] = ["effect", "cause"].map(highlighter);
  return (at) => {
    markEntry(at === null ? [] : [buttons[at]]);
    markNeeds(entries[at]?.needs.filter((need) => need >= givens).map((need) => buttons[need]) ?? []);
    if (at === null) return;
    for (let around = buttons[at]; around !== pane; around = around.parentElement) {
      if (toggles.has(around)) setOpen(around, true);
    }
    reveal(pane, buttons[at]);
    if (buttons.includes(document.activeElement)) buttons[at].focus({ preventScroll: true });
  };
}

