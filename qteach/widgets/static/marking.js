// Marking what a reader has typed, by the same rules as qteach/problems/marking.py.
import { evaluate, namesIn } from "./arithmetic.js";

const FOLLOWS = "This follows correctly from your earlier answer.";
const ABSURD = 10;
const MOST_REORDERED = 8;
const SLACK = 0.02;
const FACTORS = [24, 60, 100, 1000, 3600];

const verdict = (outcome, message) => ({ outcome, message });
const flat = (x) => [x].flat(Infinity);
const sum = (numbers) => numbers.reduce((a, b) => a + b, 0);
const size = (x) => sum(flat(x).map(Math.abs));
const scaled = (data, factor) => (Array.isArray(data) ? data.map((entry) => scaled(entry, factor)) : data * factor);

function close(answer, target, rel = 0, floor = 0) {
  if (Array.isArray(target)) {
    return answer?.length === target.length && target.every((entry, i) => close(answer[i], entry, rel, floor));
  }
  if (typeof target !== "number") return answer === target;
  return answer !== null && Math.abs(answer - target) <= Math.max(rel * Math.abs(target), floor) * (1 + 1e-9);
}

const near = (answer, target, key) => close(answer, target, key.allowance ?? key.rel, key.abs);

function ruledOut({ rule }, answer) {
  if (!rule) return "";
  const rows = Array.isArray(answer[0]) ? answer : [flat(answer)];
  const numbers = rows.flatMap((row, i) => row.filter((_, j) => rule.total !== 0 || i !== j));
  const inRange = numbers.every((x) => x >= -1e-9 && x <= (rule.most ?? Infinity) * (1 + SLACK));
  const isWhole = !rule.whole || numbers.every((x) => Math.abs(x - Math.round(x)) < 1e-9);
  const addsUp = rule.total === undefined || rows.every((row) => Math.abs(sum(row) - rule.total) <= SLACK * size(row));
  return inRange && isWhole && addsUp ? "" : rule.message;
}

function isTrivial(answer, key) {
  const isPlain = (numbers) => numbers.every((x) => x === 0 || x === 1) || (numbers.length > 1 && new Set(numbers).size === 1);
  return isPlain(flat(answer)) && !isPlain(flat(key.value));
}

function isSensible(part, answer, explained = true) {
  if (part.kind === "choice") return true;
  const ratio = size(answer) / (size(part.key.value) || size(answer));
  const isWild = !explained && (ratio < 1 / ABSURD || ratio > ABSURD);
  return !(ruledOut(part, answer) || (isTrivial(answer, part.key) && !(explained && answer === 1)) || isWild);
}

function follows(part, answer, earlier, onlyErrors) {
  return (part.key.follows ?? []).some((route) => {
    const used = namesIn(route);
    const applies = used.every((name) => name in earlier.values) && (!onlyErrors || used.some((name) => earlier.wrong.has(name)));
    return applies && near(answer, evaluate(route, earlier.values), part.key) && isSensible(part, answer);
  });
}

function isInOrder(answer, order, key) {
  const first = key.value.slice(0, order.length);
  if (key.value[0].length !== key.value.length) return near(order.map((i) => answer[i]), first, key);
  return near(order.map((i) => order.map((j) => answer[i][j])), first.map((row) => row.slice(0, order.length)), key);
}

function findOrder(answer, key, start = []) {
  if (!isInOrder(answer, start, key)) return undefined;
  if (start.length === answer.length) return start;
  for (const place of answer.keys()) {
    const order = !start.includes(place) && findOrder(answer, key, [...start, place]);
    if (order) return order;
  }
}

function rearranged({ key, shape }, answer) {
  const total = shape.length === 1 ? sum(answer) : 0;
  if (total > 0 && near(scaled(answer, 1 / total), key.value, key)) {
    return { outcome: "partial", message: "Those are in the right proportions, but they must add up to 1." };
  }
  const order = String(shape) !== "2" && shape[0] <= MOST_REORDERED && findOrder(answer, key);
  const what = shape.length === 1 ? "entries" : "states";
  const message = `The numbers are right, but the ${what} are in another order than the question's.`;
  return order && { outcome: "partial", message, order };
}

function wrongScale(answer, { value, rel, abs }) {
  for (const factor of rel || abs > 1e-9 ? FACTORS : []) {
    for (const [scale, way] of [[1 / factor, "large"], [factor, "small"]]) {
      if (close(scaled(answer, scale), value, rel, abs)) return `That is ${factor} times too ${way}. Check your units.`;
    }
  }
}

function byEntry({ key, shape }, answer) {
  const [given, wanted] = [flat(answer), flat(key.value)];
  const wrong = [...wanted.keys()].filter((i) => !near(given[i], wanted[i], key));
  if (isTrivial(answer, key) || wanted.every((x, i) => wrong.includes(i) || Math.abs(x) <= key.abs)) return undefined;
  const [row, column] = [Math.floor(wrong[0] / shape.at(-1)) + 1, (wrong[0] % shape.at(-1)) + 1];
  const where = shape.length > 1 ? `row ${row}, column ${column}` : `entry ${column}`;
  const count = `${wrong.length} of the ${wanted.length} entries ${wrong.length === 1 ? "is" : "are"} wrong.`;
  return { outcome: "partial", message: `${count} Look again at ${where}, counting from 1.` };
}

function markFormula({ key }, tree) {
  const values = key.points.map((point) => evaluate(tree, point));
  const first = values.findIndex((value, i) => !near(value, key.value[i], key));
  if (first < 0) return verdict("right", "Right.");
  const slip = key.slips.find(({ value }) => near(values, value, key));
  const point = Object.entries(key.points[first]).map((pair) => pair.join(" = "));
  return slip ? verdict("slip", slip.message) : verdict("wrong", `Not right. Try it with ${point.join(", ")}.`);
}

function byConditions(part, answer, earlier) {
  if (ruledOut(part, answer)) return verdict("wrong", ruledOut(part, answer));
  const values = { ...earlier.values, [part.name]: answer };
  for (const { test, message } of part.key.conditions) {
    if (!namesIn(test).every((name) => Object.hasOwn(values, name))) {
      return verdict("wrong", "This can be judged only together with a sensible answer to an earlier part.");
    }
    if (!flat(evaluate(test, values)).every((met) => Number(met) === 1)) return verdict("wrong", message);
  }
  return verdict("right", "Right.");
}

function mark(part, answer, earlier) {
  const { kind, key } = part;
  if (kind === "formula") return markFormula(part, answer);
  if (key.conditions) return byConditions(part, answer, earlier);
  if (close(answer, key.value, key.rel, key.abs)) return verdict("right", "Right.");
  if (near(answer, key.value, key)) return verdict("right", "Right, allowing for rounding in the working.");
  const slip = key.slips.find(({ value }) => near(answer, value, key));
  if (follows(part, answer, earlier, true)) return verdict("carried", slip ? `${FOLLOWS} ${slip.message}` : FOLLOWS);
  if (!slip && follows(part, answer, earlier, false)) {
    return verdict("carried", "This follows from your earlier answer, whose rounding has grown.");
  }
  if (kind === "array" && earlier.order?.length === answer.length && isInOrder(answer, earlier.order, key)) {
    return { ...verdict("carried", "This is right for your own order of the states."), order: earlier.order };
  }
  if (slip) return verdict(slip.unit ? "partial" : "slip", slip.message);
  for (const { factor, message } of key.scales) {
    if (near(scaled(answer, 1 / factor), key.value, key)) return verdict("partial", message);
    if (follows(part, scaled(answer, 1 / factor), earlier, true)) return verdict("partial", `${FOLLOWS} ${message}`);
  }
  const misfit = kind !== "choice" && wrongScale(answer, key);
  const ofArray = kind === "array" && (rearranged(part, answer) || (!misfit && byEntry(part, answer)));
  if (ofArray || misfit) return ofArray || verdict("wrong", misfit);
  if (kind === "simulated" && !ruledOut(part, answer)) {
    return verdict("wrong", "That is further from the true value than chance can explain in a run of this length.");
  }
  return verdict("wrong", `Not right. ${ruledOut(part, answer)}`.trim());
}

// The { outcome, message } of each part that has an answer, in order, since a later one may follow from an earlier.
// A message is HTML from the problem's author, and never the reader's text.
export function markAll(parts, answers) {
  const earlier = { values: Object.create(null), wrong: new Set() };
  return parts.map((part, i) => {
    if (answers[i] === undefined) return undefined;
    const found = mark(part, answers[i], earlier);
    earlier.order = found.order ?? earlier.order;
    if (found.outcome === "right" || found.order) {
      earlier.values[part.name] = found.order ? part.key.value : answers[i];
    } else if (isSensible(part, answers[i], found.outcome !== "wrong")) {
      earlier.values[part.name] = answers[i];
      earlier.wrong.add(part.name);
    }
    return found;
  });
}
