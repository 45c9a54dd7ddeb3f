// The marking page. The server decides everything; this draws its reply, and sends back what the marker does.
// Only fields whose names end in "html" are set as markup. The server has made those, with students' text escaped.

const { name, base, xsrf } = document.body.dataset;
const address = `${base}qteach/mark/${encodeURIComponent(name)}`;
// Found once, before any student's work is on the page, so that nothing in it can pass for one of these.
const ui = Object.fromEntries([...document.querySelectorAll("[id]")].map((node) => [node.id, node]));
const randomId = () => crypto.getRandomValues(new Uint32Array(2)).join("-");
const marker = randomId();
const RENEW_MS = 30000;
const MOST_TWINS = 8;
const KEYS = { arrowleft: ui.back, arrowright: ui.next, n: ui.waiting, u: ui.undo, e: ui.edit };
const BOXES = { c: ui.note, m: ui.marks };

let view = null; // the server's last reply
let isBusy = false;
let trail = []; // the answers seen before this one
const drafts = new Map(); // comments that were typed but not yet saved, by answer

function make(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

const number = (value) => String(Number(value.toFixed(4)));
const plural = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;
const placeOf = (id) => view.answers.findIndex((answer) => answer.id === id) + 1;
const thisQuestion = () => view.questions.find((question) => question.name === view.question);

// Talking to the server

async function post(request) {
  let response;
  try {
    response = await fetch(address, {
      method: "POST",
      headers: { "Content-Type": "application/json", "X-XSRFToken": xsrf },
      body: JSON.stringify({ marker, ...request }),
      keepalive: request.action === "stay",
    });
  } catch {
    return { error: "The server did not answer, so that may not have been saved. Is it still running?" };
  }
  if (response.ok && !response.redirected) return response.json();
  const why = response.status >= 500 ? "The server failed, and its log says why" : "Reload the page to log in again";
  return { error: `Nothing was saved. ${why}.` };
}

/** Returns whether it was done. A key pressed meanwhile is dropped, or it would mark an answer that nobody has read. */
async function act(action, details = {}) {
  if (isBusy) return false;
  isBusy = true;
  ui.main.ariaBusy = "true";
  const before = view;
  const focused = document.activeElement;
  const reply = await post({
    action,
    question: view?.question,
    answer: view?.answer?.id,
    version: view?.answer?.version,
    rubric: view?.rubric.version,
    names: ui.names.checked,
    ...details,
  });
  isBusy = false;
  ui.main.ariaBusy = "false";
  const problem = reply.error || reply.conflict;
  ui.problem.textContent = problem;
  ui.status.textContent = "";
  if (reply.error) return false;

  view = reply;
  const left = before?.answer?.id;
  if (action === "give" && !problem) drafts.delete(left);
  if (before?.question !== view.question) {
    trail = [];
  } else {
    if (left && left !== view.answer?.id && !details.isBack && action !== "undo") trail.push(left);
    if (before.rubric.version !== view.rubric.version && !problem && action !== "edit" && action !== "undo") {
      ui.problem.textContent = "Someone has changed the rubric. Read it again before you go on.";
    }
  }
  draw(left !== view.answer?.id);
  // The next key is a shortcut, unless the marker has already gone into a box to type.
  if (document.activeElement === focused || !ui.own.contains(document.activeElement)) ui.sheet.focus();
  return !problem;
}

async function give(item) {
  if (!view.answer) return;
  const place = placeOf(view.answer.id);
  const marks = item ? number(item.marks) : ui.marks.value.trim();
  if (await act("give", { item: item?.id, marks, note: ui.note.value })) {
    ui.status.textContent = `Saved ${marks} / ${number(view.worth)} for answer ${place}. ${item?.comment ?? ""}`;
  }
}

async function renewClaim() {
  if (!view || isBusy) return;
  const asked = view;
  const reply = await post({ action: "stay", answer: view.answer?.id });
  if (reply.error || view !== asked) return;
  Object.assign(view, reply);
  drawProgress();
}

// Drawing

function draw(hasMoved) {
  const { answer } = view;
  ui.main.hidden = false;
  ui.moves.hidden = false;
  history.replaceState(null, "", `${address}#${new URLSearchParams({ question: view.question, answer: answer?.id ?? "" })}`);
  drawProgress();
  drawRubric();
  for (const part of ["statement", "prompt", "model", "answer", "near", "rest"]) {
    ui[part].innerHTML = answer?.[`${part}_html`] ?? "";
  }
  ui.work.hidden = !answer;
  ui.asked.style.visibility = answer ? "" : "hidden";
  if (answer) drawAnswer(answer);
  else drawEnd();
  ui.note.value = drafts.get(answer?.id) ?? answer?.note ?? "";
  ui.marks.value = answer?.state === "marked" && !answer.item ? number(answer.marks) : "";
  for (const control of ui.own.elements) control.disabled = !answer;
  ui.undo.disabled = !view.can_undo;
  if (hasMoved) ui.sheet.scrollTop = 0;
}

function drawProgress() {
  const label = ({ title, waiting }) => `${title}: ${waiting ? `${waiting} left` : "done"}`;
  ui.questions.replaceChildren(...view.questions.map((question) => new Option(label(question), question.name)));
  ui.questions.value = view.question;
  const { marked, waiting, blank } = thisQuestion();
  Object.assign(ui.bar, { max: marked + waiting || 1, value: marked });
  ui.count.textContent = [
    `${marked} of ${marked + waiting} marked`,
    blank && `${blank} blank`,
    view.ungraded && `${plural(view.ungraded, "submission")} not shown until you run qteach grade ${name}`,
  ]
    .filter(Boolean)
    .join(" · ");
}

function standing({ state, marks }) {
  return state === "marked" ? `${number(marks)} / ${number(view.worth)}` : { waiting: "unmarked", blank: "blank" }[state];
}

function drawRubric() {
  const { items, worth } = view.rubric;
  const buttons = items.map((item, index) =>
    make(
      "button",
      {
        disabled: !view.answer,
        ariaPressed: String(item.id === view.answer?.item),
        // The second click of a double click would land on the next answer.
        onclick: (event) => event.detail < 2 && give(item),
      },
      index < 9 ? make("kbd", {}, index + 1) : "",
      make(
        "span",
        {},
        make("b", {}, `${number(item.marks)} / ${number(view.worth)}`),
        make("span", { innerHTML: item.html }),
        make("small", { title: "How many answers have this item" }, `×${item.count}`),
      ),
    ),
  );
  ui.items.replaceChildren(...buttons);
  ui.worth.textContent = `/ ${number(view.worth)}`;
  ui.rescaling.hidden = worth === view.worth;
  ui.worths.textContent = `This rubric is out of ${number(worth)}, but the question is now worth ${number(view.worth)}.`;
  const options = view.answers.map((answer, index) => new Option(`Answer ${index + 1}: ${standing(answer)}`, answer.id));
  ui.jump.replaceChildren(new Option("Go to an answer…", ""), ...options);
}

function drawAnswer(answer) {
  const link = { href: `${base}formgrader/submissions/${answer.notebook}/`, target: "_blank", title: "Open in Formgrader" };
  ui.heading.replaceChildren(
    `Answer ${placeOf(answer.id)} of ${view.answers.length}`,
    answer.name ? make("a", link, answer.name) : "",
  );
  const notice = (...children) => make("div", { className: "notice" }, ...children);
  const notices = [
    answer.is_taken && notice("Another marker has this answer open."),
    answer.doubt && notice(answer.doubt),
    answer.marks !== null &&
      make(
        "div",
        { className: `notice ${answer.state}` },
        make("b", {}, `${number(answer.marks)} / ${number(view.worth)}`),
        answer.is_from_formgrader ? ", given in Formgrader" : "",
        make("div", { innerHTML: answer.comment_html }),
      ),
    answer.state === "blank" && notice("This was left blank, so it has 0 unless you give it a mark."),
    answer.same.length > 0 && notice(...twins(answer.same)),
  ];
  ui.notices.replaceChildren(...notices.filter(Boolean));
  ui.files.replaceChildren(...answer.files.map((file) => make("li", {}, ...fileLine(answer, file))));
  ui["near-heading"].hidden = !answer.near_html && !answer.files.length;
  ui["near-heading"].textContent = answer.answer_html ? "Their other work" : "Nothing is in the cell. Their other work:";
  ui.fold.hidden = !answer.rest_html;
  for (const cell of ui.work.querySelectorAll(".cell")) {
    if (cell.scrollWidth > cell.clientWidth) cell.tabIndex = 0;
  }
  for (const picture of ui.work.querySelectorAll("img")) {
    picture.tabIndex = 0;
    picture.onclick = () => picture.classList.toggle("large");
    picture.onkeydown = (event) => event.key === "Enter" && picture.click();
  }
}

function twins(ids) {
  const buttons = ids.slice(0, MOST_TWINS).map((id) => {
    const label = `${placeOf(id)}: ${standing(view.answers[placeOf(id) - 1])}`;
    return make("button", { onclick: () => act("open", { answer: id }) }, label);
  });
  return [`Identical to ${plural(ids.length, "other answer")}: `, ...buttons, ids.length > MOST_TWINS ? " …" : ""];
}

function fileLine(answer, file) {
  if (file.number === null) return [`${file.label} cannot be shown here. It is in submitted/.`];
  return [make("a", { href: `${address}/files/${answer.id}/${file.number}`, target: "_blank" }, file.label)];
}

const nextQuestion = () => view.questions.find((question) => question.waiting && question.name !== view.question);

function drawEnd() {
  const { waiting } = thisQuestion();
  const next = nextQuestion();
  ui.heading.textContent = waiting ? "Nothing is left for you in this question" : "This question is done";
  const lines = [waiting > 0 && `Other markers have the last ${plural(waiting, "answer")} open.`];
  if (!view.answers.length) {
    ui.heading.textContent = "There is nothing to mark yet";
    lines.push(`Run qteach grade ${name} first.`);
  } else if (next) {
    lines.push(make("button", { onclick: () => ui.waiting.click() }, make("kbd", {}, "N"), ` Go on to ${next.title}`));
  } else {
    lines.push(`Everything is saved. To put the marks and comments in the feedback, run qteach grade ${name}.`);
  }
  ui.notices.replaceChildren(...lines.filter(Boolean).map((line) => make("p", {}, line)));
}

// Editing the rubric

function addRow({ id, marks, comment, count }) {
  const row = ui.row.content.firstElementChild.cloneNode(true);
  row.dataset.id = id;
  row.querySelector("input").value = marks;
  row.querySelector("textarea").value = comment;
  row.querySelector("span").textContent = plural(count, "answer");
  row.querySelector("button").onclick = () => {
    row.remove();
    ui.add.focus();
  };
  ui.rows.append(row);
  return row;
}

function fillEditor() {
  ui.rows.replaceChildren();
  view.rubric.items.forEach(addRow);
}

async function saveRubric(items) {
  const seen = view.rubric.version;
  if (await act("edit", { items })) {
    ui.editor.close();
    ui.sheet.focus();
    ui.status.textContent = "Saved the rubric, and the marks of everyone who has its items.";
  } else if (ui.editor.open) {
    ui["editor-problem"].textContent = ui.problem.textContent;
    ui.problem.textContent = "";
    if (view.rubric.version !== seen) fillEditor();
  }
}

ui.edit.onclick = () => {
  fillEditor();
  ui["editor-problem"].textContent = "";
  ui.editor.showModal();
};
ui.add.onclick = () => addRow({ id: randomId(), marks: "", comment: "", count: 0 }).querySelector("input").focus();
ui.cancel.onclick = () => ui.editor.close();
ui["editor-form"].onsubmit = (event) => {
  event.preventDefault();
  const value = (row, tag) => row.querySelector(tag).value;
  saveRubric(
    [...ui.rows.children].map((row) => ({ id: row.dataset.id, marks: value(row, "input"), comment: value(row, "textarea") })),
  );
};
ui.rescale.onclick = () => {
  const scaled = (marks) => Math.min(view.worth, Number(number((marks / view.rubric.worth) * view.worth)) || 0);
  saveRubric(view.rubric.items.map((item) => ({ ...item, marks: scaled(item.marks) })));
};

// Marking and moving

ui.own.onsubmit = (event) => {
  event.preventDefault();
  give(ui.marks.value.trim() ? null : view.rubric.items.find((item) => item.id === view.answer.item));
};
ui.note.oninput = () => isBusy || drafts.set(view.answer.id, ui.note.value);
ui.back.onclick = () => {
  if (isBusy) return;
  if (trail.length) act("open", { answer: trail.pop(), isBack: true });
  else act("previous", { isBack: true });
};
ui.next.onclick = () => act("next");
ui.waiting.onclick = () => act("waiting", !view.answer && nextQuestion() ? { question: nextQuestion().name } : {});
ui.undo.onclick = async () => {
  if (!(await act("undo"))) return;
  if (trail.at(-1) === view.answer?.id) trail.pop();
  ui.status.textContent = "Undone.";
};
ui.jump.onchange = () => ui.jump.value && act("open", { answer: ui.jump.value });
ui.questions.onchange = () => act("open", { question: ui.questions.value });
ui.names.onchange = () => act("open");

document.addEventListener("keydown", (event) => {
  if (!view || ui.editor.open || event.ctrlKey || event.metaKey || event.altKey) return;
  if (event.target.matches("textarea, select, #marks")) {
    if (event.key === "Escape") ui.sheet.focus();
    return;
  }
  const key = event.key.toLowerCase();
  // On a French keyboard the row of digits types other signs.
  const digit = /^\d$/.test(key) ? key : /^Digit(\d)$/.exec(event.code)?.[1];
  const item = view.rubric.items[digit - 1];
  if (!(item || KEYS[key] || BOXES[key])) return;
  event.preventDefault();
  if (event.repeat) return; // a key that is held down must not mark the whole class
  if (item) give(item);
  KEYS[key]?.click();
  BOXES[key]?.focus();
  BOXES[key]?.setSelectionRange(key === "c" ? ui.note.value.length : 0, BOXES[key].value.length);
});
addEventListener("beforeunload", (event) => [...drafts.values()].some((text) => text.trim()) && event.preventDefault());
addEventListener("pagehide", () => post({ action: "stay", answer: "" }));
setInterval(renewClaim, RENEW_MS);

const wanted = new URLSearchParams(location.hash.slice(1));
act("open", { question: wanted.get("question") ?? "", answer: wanted.get("answer") ?? "" });
