// The matrix of conflicts and repairs. One cell is chosen, and the cards tell of its column and of its row.

const diagnosis = JSON.parse(byId("data").textContent);
const { rows, columns } = diagnosis;
const MARKS = { conflict: "●", repair: "✕" };
const PAGE = 10;

document.title = [diagnosis.file, diagnosis.verdict].filter(Boolean).join(": ");
byId("verdict").textContent = diagnosis.verdict;
byId("measure").textContent = [diagnosis.file, diagnosis.remarks.join(" ")].filter(Boolean).join(" · ");

const headers = columns.map(({ kind, number, cost, copies }) =>
  html("th", { scope: "col", class: kind, "aria-label": `${kind} ${number}, cost ${cost}` },
    kind[0].toUpperCase() + number,
    html("small", {}, `cost ${cost}`),
    copies > 0 && html("small", {}, `${copies + 1} times`)));

const memberships = columns.map((column) => new Set(column.members));
const cells = rows.map((_, row) => columns.map(({ kind }, column) => {
  const isMember = memberships[column].has(row);
  return html("td", { class: kind, "aria-label": isMember && `in the ${kind}` }, isMember && MARKS[kind]);
}));
const lines = rows.map(({ id, name }, row) =>
  html("tr", {}, html("th", { scope: "row" }, html("small", {}, id), name), cells[row]));
replace(byId("matrix"), html("thead", {}, html("tr", {}, html("td"), headers)), html("tbody", {}, lines));

function showColumn({ lines, copies }) {
  // The heading goes on for as long as its sentence does.
  const body = lines.findIndex((line) => line.endsWith(".")) + 1;
  replace(byId("subset"),
    html("h2", {}, lines.slice(0, body).join(" ")),
    html("pre", {}, lines.slice(body).map((line) => line.slice(2)).join("\n")),
    copies > 0 && html("p", { class: "hint" }, `It comes ${copies + 1} times, up to a renaming of the variables.`));
}

function showRow({ id, name, text, place, cost, source }) {
  const sourceLine = (line, at) =>
    html(source.first + at === source.own ? "mark" : "span", { "data-line": source.first + at }, line);
  replace(byId("member"),
    html("h2", {}, name),
    text !== name && text && html("p", {}, html("code", {}, text)),
    html("p", { class: "origin" }, [id, place, `cost ${cost}`].filter(Boolean).join(" · ")),
    source && html("pre", { class: "source" }, source.lines.map(sourceLine)));
}

const [markRow, markColumn] = ["row", "column"].map(highlighter);
let chosen = null;

function choose(wantedRow, wantedColumn) {
  const within = (wanted, list) => Math.min(Math.max(wanted, 0), list.length - 1);
  const [row, column] = [within(wantedRow, rows), within(wantedColumn, columns)];
  chosen?.cell.removeAttribute("tabindex");
  chosen = { row, column, cell: cells[row][column] };
  chosen.cell.tabIndex = 0;
  markRow([lines[row]]);
  markColumn([headers[column], ...cells.map((line) => line[column])]);
  showColumn(columns[column]);
  showRow(rows[row]);
}

function move(row, column) {
  choose(row, column);
  // The names of the rows stay in view, and must not cover the cell.
  byId("pane").style.scrollPaddingLeft = `${lines[0].firstChild.offsetWidth}px`;
  chosen.cell.focus({ preventScroll: true });
  chosen.cell.scrollIntoView({ block: "nearest", inline: "nearest" });
}

byId("matrix").addEventListener("click", (event) => {
  const cell = event.target.closest("th, td");
  if (!cell) return;
  const [row, column] = [cell.parentElement.rowIndex - 1, cell.cellIndex - 1];
  move(row < 0 ? chosen.row : row, column < 0 ? chosen.column : column);
});

addEventListener("keydown", (event) => {
  if (!chosen || event.target === byId("subset") || event.altKey || event.ctrlKey || event.metaKey) return;
  const { row, column } = chosen;
  const wanted = {
    ArrowLeft: [row, column - 1],
    ArrowRight: [row, column + 1],
    ArrowUp: [row - 1, column],
    ArrowDown: [row + 1, column],
    PageUp: [row - PAGE, column],
    PageDown: [row + PAGE, column],
    Home: [row, 0],
    End: [row, columns.length],
  }[event.key];
  if (!wanted) return;
  event.preventDefault();
  move(...wanted);
});

byId("overview").hidden = byId("member").hidden = rows.length === 0;
if (rows.length > 0) choose(columns[0].members[0] ?? 0, 0);
else if (columns.length > 0) showColumn(columns[0]);
else if (diagnosis.solution) replace(byId("subset"), html("h2", {}, "A solution"), html("pre", {}, diagnosis.solution.join("\n")));
else byId("subset").hidden = true;
