// The domains after a step: arrays as grids, and other variables as rows.

/** A cell has room for this many pencil marks. */
const MAX_MARKS = 9;

/** Every declared value, marked as left, removed by this step, or gone before it. */
function drawValues({ values }, before, now) {
  return values.map((value, at) => {
    if (now.left.includes(at)) return html("span", {}, value);
    return before.left.includes(at) ? html("s", {}, value) : html("span", { class: "gone", "aria-hidden": true }, value);
  });
}

function drawBar(before, now) {
  const piece = (kind) => ([from, to]) =>
    html("i", { class: kind, style: `left: ${100 * from}%; width: ${100 * (to - from)}%` });
  return now.pieces && html("div", { class: "bar" }, before.pieces.map(piece("lost")), now.pieces.map(piece("kept")));
}

const drawText = (before, now) =>
  html("div", { class: "text" }, before !== now && [html("s", {}, before.text), " "], now.value ?? now.text);

function drawRow(variable, before, now) {
  const domain = variable.values
    ? html("div", { class: "values" }, drawValues(variable, before, now), now.empty && html("b", {}, "∅"))
    : html("div", {}, drawText(before, now), drawBar(before, now));
  return [html("code", {}, variable.name), domain];
}

function drawCell(variable, before, now) {
  const { values, clue, states } = variable;
  const large = (text, kind = "") => html("b", { class: `${kind} ${text.length > 2 ? "long" : ""}` }, text);
  if (now.empty) return [before !== now && html("s", { class: "last" }, before.value ?? before.text), large("∅")];
  if (now.value !== null) return large(now.value, now.step > 0 ? "derived" : "");
  // An untouched cell is left blank, as in a puzzle on paper.
  if (now.text === states[0].text) return clue !== null && large(clue, "unused");
  const fits = values?.length <= MAX_MARKS && values.every((value) => value.length <= 2);
  return fits ? html("div", { class: "marks" }, drawValues(variable, before, now)) : drawText(before, now);
}

/** Builds the table of a grid, with `cellOf` making the cell of each variable. */
function drawGrid({ name, rows, columns, boxes, cells }, cellOf) {
  const row = (label, at) => {
    const variables = cells.slice(at * columns.length, (at + 1) * columns.length);
    const drawn = variables.map((variable) => (variable === null ? html("td", { class: "hole" }) : cellOf(variable)));
    drawn.forEach((cell, column) => {
      cell.classList.toggle("box-left", boxes !== null && column % boxes === 0);
      cell.classList.toggle("box-top", boxes !== null && at % boxes === 0);
    });
    return html("tr", {}, html("th", { scope: "row" }, label), drawn);
  };
  const head = html("tr", {}, html("td"), columns.map((label) => html("th", { scope: "col" }, label)));
  return html("table", { class: "grid", style: `--columns: ${columns.length}` },
    html("caption", {}, name), html("thead", {}, head), html("tbody", {}, rows.map(row)));
}

/** Returns a function that shows the domains after a step, given its number and its entry. */
function createDomains({ variables, grids, constraints }) {
  const views = variables.map(() => []);
  function view(at, tag, draw) {
    const element = html(tag, { "data-variable": variables[at].name });
    views[at].push({ element, draw });
    return element;
  }
  replace(byId("grids"), grids.map((grid) => drawGrid(grid, (at) => view(at, "td", drawCell))));
  replace(byId("variables"), variables.map((_, at) => views[at].length === 0 && view(at, "div", drawRow)));

  const elementsOf = (list) => list.flatMap((at) => views[at].map(({ element }) => element));
  const [markEffects, markCauses, markScope] = ["effect", "cause", "scope"].map(highlighter);
  const drawn = variables.map(() => ({}));

  return (step, entry) => {
    variables.forEach((variable, at) => {
      const after = (last) => variable.states.findLast((state) => state.step <= last);
      const [before, now] = [after(Math.max(step - 1, 0)), after(step)];
      if (drawn[at].before === before && drawn[at].now === now) return;
      drawn[at] = { before, now };
      for (const { element, draw } of views[at]) {
        element.title = `${variable.name}: ${now.text}`;
        replace(element, draw(variable, before, now));
      }
    });
    const effects = elementsOf(entry?.effects ?? []);
    markEffects(effects);
    markCauses(elementsOf(entry?.premises.map((premise) => premise.variable) ?? []));
    markScope(elementsOf(entry?.constraints.flatMap((constraint) => constraints[constraint].scope) ?? []));
    if (effects.length > 0) reveal(effects[0].closest("#grids, #variables"), effects[0]);
  };
}

