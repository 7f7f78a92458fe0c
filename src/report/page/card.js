// The current step in words, with the source of its constraints.

/** Returns a function that shows a step, or the opening if there is none. */
function createCard({ entries, givens, constraints, remarks }) {
  const link = (at) => html("button", { class: "cite", "data-entry": at }, entries[at].label);
  const origin = ({ name, place }) => html("span", { class: "origin" }, [name, place].filter(Boolean).join(", "));
  const section = (title, items) => items.length > 0 && [html("h3", {}, title), html("ul", {}, items)];
  const folded = (title, items) =>
    items.length > 0 && html("details", {}, html("summary", {}, `${title} (${items.length})`), html("ul", {}, items));
  const reason = (each) => html("li", {}, html("code", {}, each.text), html("div", {}, origin(each)));
  const premise = ({ text, cites }) => html("li", { class: "premise" }, text, " ", cites.map(link));
  const closing = () => remarks.map((remark) => html("p", { class: "remark" }, remark));

  const users = entries.map(() => []);
  entries.forEach((entry, at) => entry.needs.forEach((need) => users[need].push(at)));

  /** The suppositions and cases that are open at an entry, outermost first. */
  const enclosing = (at) => [...entries.keys()].filter((opening) => {
    const node = entries[opening].node;
    return opening < at && at < node?.end && node.role !== "split";
  });

  function excerpt({ first, own, lines }) {
    const line = (text, at) => html(first + at === own ? "mark" : "span", { "data-line": first + at }, text);
    return html("pre", { class: "source" }, lines.map(line));
  }

  function given({ label, result, constraints: [constraint] }) {
    const source = origin(constraints[constraint] ?? { name: "assumed" });
    return html("li", {}, html("span", { class: "cite" }, label), " ", html("b", {}, result), " ", source);
  }

  function opening() {
    const involved = [...new Set(entries.slice(givens).flatMap((step) => step.constraints))];
    return [
      involved.length > 0 && html("p", { class: "hint" }, "Step through with Next, or with the ← and → keys."),
      html("div", { class: "opening" },
        section("Given", entries.slice(0, givens).map(given)),
        section("The steps use", involved.map((at) => reason(constraints[at])))),
      closing(),
    ];
  }

  function step(at) {
    const entry = entries[at];
    const used = entry.constraints.map((constraint) => constraints[constraint]);
    const sum = entry.node?.sum;
    const sourced = sum ? [] : used.filter((constraint) => constraint.source);
    return [
      html("h2", { id: "result" }, html("span", { class: "cite" }, entry.label), " ", entry.result),
      sum && drawSum(sum),
      sum ? folded("Its constraints", used.map(reason)) : section("By", used.map(reason)),
      sum && folded("Its rows", sum.rows.map((row) => html("li", {}, html("code", {}, row)))),
      section("Within", enclosing(at).map((opening) => premise({ text: entries[opening].result, cites: [opening] }))),
      section("Since", entry.premises.map(premise)),
      entry.node?.role === "conclusion" && [html("h3", {}, "From"), html("p", {}, entry.needs.map(link))],
      entry.details.map((detail) => html("p", { class: "detail" }, detail)),
      users[at].length > 0 && [html("h3", {}, "Needed by"), html("p", {}, users[at].map(link))],
      sourced.map(({ place, source }) => [html("h3", { class: "place" }, place), excerpt(source)]),
      at === entries.length - 1 && closing(),
    ];
  }

  return (at) => {
    const card = byId("card");
    const hadFocus = card.contains(document.activeElement);
    replace(card, at === null ? opening() : step(at));
    // The button that had the focus is gone, and Tab would start again from the top.
    if (hadFocus) card.focus({ preventScroll: true });
  };
}

