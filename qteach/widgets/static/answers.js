// Reading and marking what a reader types, by the same rules as qteach/problems/marking.py.

const DECIMAL = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
const NEAR = 4; // an answer within this many tolerances was probably rounded too early
const FACTORS = [24, 60, 100, 1000, 3600]; // between units of time, and from a fraction to a percentage

// { value } for "0.667", "2/3", "6.67e-1", "66.7%" or "0,667"; otherwise { fault }.
export function readNumber(typed) {
  let text = typed.trim().replace(/[−–]/g, "-");
  if (!text) return { fault: "Type an answer first." };
  if (/(^|[^\d,.])[1-9]\d{0,2},\d{3}(?!\d)/.test(text)) {
    return { fault: "That comma could mean thousands or decimals. Leave it out, or use a point." };
  }
  const scale = text.endsWith("%") ? 100 : 1;
  text = text.replace(/%$/, "").replaceAll(",", ".");
  const pieces = text.split("/").map((piece) => piece.trim());
  if (pieces.length > 2 || !pieces.every((piece) => DECIMAL.test(piece))) {
    return { fault: "Type just a number, such as 0.667, 2/3 or 6.67e-1." };
  }
  const value = Number(pieces[0]) / Number(pieces[1] ?? 1) / scale;
  return Number.isFinite(value) ? { value } : { fault: "That is not a finite number." };
}

function close(answer, target, rel, floor) {
  if (Array.isArray(target)) {
    return answer?.length === target.length && target.every((entry, i) => close(answer[i], entry, rel, floor));
  }
  if (typeof target !== "number") return answer === target;
  return Math.abs(answer - target) <= Math.max(rel * Math.abs(target), floor) * (1 + 1e-9);
}

const scaled = (data, factor) => (Array.isArray(data) ? data.map((entry) => scaled(entry, factor)) : data * factor);

// What to say if the answer is a multiple of the right one that a slip explains.
function wrongScale(answer, value, rel, floor) {
  for (const factor of FACTORS) {
    for (const [scale, way] of [[1 / factor, "large"], [factor, "small"]]) {
      if (close(scaled(answer, scale), value, rel, floor)) return `That is ${factor} times too ${way}. Check your units.`;
    }
  }
}

// { right, message }, where the message is HTML from the problem's author and never the reader's text.
export function mark({ kind, key, shape }, answer) {
  const { value, slips, rel = 0, abs = 0 } = key;
  const wrong = (message) => ({ right: false, message });
  if (close(answer, value, rel, abs)) return { right: true, message: "Right." };
  const slip = slips.find((candidate) => close(answer, candidate.value, rel, abs));
  if (slip) return wrong(slip.message);
  const total = shape?.length === 1 && answer.reduce((a, b) => a + b, 0);
  if (total && close(scaled(answer, 1 / total), value, rel, abs)) {
    return wrong("Those are in the right proportions, but they must add up to 1.");
  }
  const misfit = (rel || kind === "simulated") && wrongScale(answer, value, rel, abs);
  if (misfit) return wrong(misfit);
  if (kind === "simulated") {
    return wrong("That is further from the true value than chance can explain in a run of this length.");
  }
  if (rel && close(answer, value, NEAR * rel, abs)) {
    return wrong("Close, but outside the tolerance. Keep more digits until the last step.");
  }
  if (kind === "array") {
    const good = value.map((target, i) => close(answer[i], target, rel, abs));
    const where = `${shape.length > 1 ? "row" : "entry"} ${good.indexOf(false) + 1}`;
    if (good.includes(true)) return wrong(`Partly right. Look again at ${where}, counting from 1.`);
  }
  if (typeof answer === "number" && answer < 0 && value > 0) {
    return wrong("That is negative, and the answer is not. Check your signs and your units.");
  }
  return wrong("Not right.");
}
