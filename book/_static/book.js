// Typeset the formulas a batch at a time, from the top, so that a long page answers the reader in the meantime.
function typesetInBatches() {
  const BATCH = 100;
  const formulas = [...document.querySelectorAll(".math:not(.qt-widget *)")];
  const pause = () => new Promise((done) => setTimeout(done, 20));
  const isDrawing = () => document.querySelector(".qt-widget:not([data-ready])");
  MathJax.startup.promise = MathJax.startup.promise.then(async () => {
    // An animation unpacks in many short steps, and each would wait for a batch. So widgets go first, unless one sticks.
    for (let tries = 0; tries < 25 && isDrawing(); tries++) await pause();
    for (let first = 0; first < formulas.length; first += BATCH) {
      await pause();
      await MathJax.typesetPromise(formulas.slice(first, first + BATCH));
    }
  });
}

// A browser may break a line after any formula, which would leave its comma or full stop alone on the next.
function keepPunctuationWithFormulas() {
  for (const formula of document.querySelectorAll("span.math:not(.qt-widget *)")) {
    const marks = formula.nextSibling?.data?.match(/^[.,;:?!)]+/)?.[0];
    if (!marks) continue;
    formula.nextSibling.deleteData(0, marks.length);
    const pair = Object.assign(document.createElement("span"), { className: "qt-unbroken" });
    formula.replaceWith(pair);
    pair.append(formula, marks);
  }
}

// On a phone the page's contents are a drawer, which would stay over the section that was chosen from it.
function closeContentsOnChoice() {
  const drawer = document.getElementById("pst-secondary-sidebar-modal");
  drawer?.addEventListener("click", ({ target }) => target.closest("a") && drawer.close());
}

// Someone who searches for a phrase wants a chapter, but Sphinx puts first any function named like one of its words.
function putChaptersFirst() {
  const query = new URLSearchParams(location.search).get("q") ?? "";
  if (!window.Scorer || !query.trim().includes(" ")) return;
  Scorer.score = ([page, , , , score]) => score - ({ "manual/reference": 100, "appendices/glossary": 1 }[page] ?? 0);
}

// An index entry's anchor is empty, and Sphinx's search fails when it has nothing to quote. Quote its section.
function quoteIndexEntries() {
  if (typeof Search === "undefined") return;
  const quote = Search.makeSearchSummary;
  Search.makeSearchSummary = (html, words, anchor) => quote(html, words, anchor) ?? quote(html, words, `:has(> ${anchor})`);
}

document.addEventListener("DOMContentLoaded", () => {
  putChaptersFirst();
  quoteIndexEntries();
  closeContentsOnChoice();
  keepPunctuationWithFormulas();
  typesetInBatches();
});
