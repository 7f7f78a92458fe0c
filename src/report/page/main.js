// Moving between steps. Step 0 is the opening, with the givens applied; the address remembers the step, as in `#3`.

const story = JSON.parse(byId("data").textContent);
const steps = story.entries.length - story.givens;

document.title = [story.file, story.verdict].filter(Boolean).join(": ");
byId("verdict").textContent = story.verdict;
byId("measure").textContent = [story.file, story.measure].filter(Boolean).join(" · ");
byId("slider").max = steps;
byId("controls").hidden = byId("needs").hidden = steps === 0;
byId("card").hidden = story.entries.length + story.remarks.length === 0;
byId("domains").hidden = story.variables.length === 0;
byId("argument").hidden = story.folds === null || steps <= 1;

const [showCard, showOutline, showDomains, showGraph] =
  [createCard, createOutline, createDomains, createGraph].map((create) => create(story));
let current = null;
let pendingAddress;

function go(wanted) {
  const step = Math.min(Math.max(wanted, 0), steps);
  if (step === current) return;
  current = step;
  const at = step === 0 ? null : story.givens + step - 1;
  byId("slider").value = step;
  byId("counter").textContent = step === 0 ? "Start" : `Step ${step} of ${steps}`;
  byId("back").ariaDisabled = step === 0;
  byId("next").ariaDisabled = step === steps;
  showCard(at);
  showOutline(at);
  showDomains(step, story.entries[at]);
  showGraph(at);
  // Browsers refuse to change the address as often as a held key repeats.
  clearTimeout(pendingAddress);
  pendingAddress = setTimeout(() => history.replaceState(null, "", `#${step}`), 300);
}

const followAddress = () => go(Number.parseInt(location.hash.slice(1), 10) || 0);

byId("back").addEventListener("click", () => go(current - 1));
byId("next").addEventListener("click", () => go(current + 1));
byId("slider").addEventListener("input", (event) => go(event.target.valueAsNumber));
addEventListener("hashchange", followAddress);

addEventListener("click", (event) => {
  const link = event.target.closest("[data-entry]");
  if (link) go(Number(link.dataset.entry) - story.givens + 1);
});

addEventListener("keydown", (event) => {
  const wanted = { ArrowLeft: current - 1, ArrowRight: current + 1, Home: 0, End: steps }[event.key];
  if (wanted === undefined || event.altKey || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  go(wanted);
});

followAddress();
