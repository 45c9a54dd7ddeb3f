// Reading a typed formula as qteach/problems/formulas.py does, and showing it as it was read. It is never run as code.

const LONGEST = 300;
const DEEPEST = 30;
const FUNCTIONS = new Map([
  ...["exp", "log", "sqrt", "abs", "min", "max", "floor", "ceil", "factorial"].map((name) => [name, name]),
  ...Object.entries({ ln: "log", Abs: "abs", Min: "min", Max: "max", ceiling: "ceil" }),
]);
const SIGNS = { "**": "^", "−": "-", "–": "-", "×": "*", "·": "*", "²": "^2", "[": "(", "]": ")", µ: "μ" };
const TOKEN = /(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[-+]?[0-9]+)?|[A-Za-z][A-Za-z0-9_]*|\S/gu;
const LETTER = /^\p{L}/u;

function parse(tokens, { variables, spellings }) {
  const take = (...wanted) => wanted.includes(tokens[0]) && tokens.shift();
  function fail(message) {
    throw new SyntaxError(message);
  }
  function sum(depth) {
    let tree = product(depth);
    for (let sign = take("+", "-"); sign; sign = take("+", "-")) tree = [sign, tree, product(depth)];
    return tree;
  }
  function product(depth) {
    let [tree, sign] = [power(depth), ""];
    while (["*", "/", "("].includes(tokens[0]) || LETTER.test(tokens[0] ?? "")) {
      if (sign === "/" && !["*", "/"].includes(tokens[0])) {
        fail("It is not clear what is under the line. Put the denominator in brackets.");
      }
      sign = take("*", "/") || "*";
      tree = [sign, tree, power(depth)];
    }
    return tree;
  }
  function power(depth) {
    if (depth > DEEPEST) fail("That is too deeply nested.");
    const sign = take("+", "-");
    if (sign) return [sign, 0, power(depth + 1)];
    const base = atom(depth);
    const tree = take("!") ? ["factorial", base] : base;
    return take("^") ? ["**", tree, power(depth + 1)] : tree;
  }
  function atom(depth) {
    const token = tokens.shift() ?? "";
    const name = FUNCTIONS.get(token);
    if (/^\.?[0-9]/.test(token)) return Number(token);
    if (Object.hasOwn(spellings, token)) return ["name", spellings[token]];
    if (token === "e" || token === "E") return Math.E;
    if (token === "(") return bracketed(depth, false)[0];
    if (name && take("(")) return [name, ...bracketed(depth, name === "min" || name === "max")];
    if (name) fail(`Put brackets after ${token}.`);
    if (LETTER.test(token)) fail(`${token.slice(0, 20)} is not known here. Use only ${variables.join(", ")}.`);
    fail("A number or a variable is missing.");
  }
  function bracketed(depth, several) {
    const inside = [sum(depth + 1)];
    while (several && take(",")) inside.push(sum(depth + 1));
    if (!take(")")) fail("A closing bracket is missing.");
    return inside;
  }
  const tree = sum(0);
  if (tokens.length) fail("An operator or an opening bracket is missing, or a sign is not one of + - * / ^.");
  return tree;
}

// { value }, a tree for arithmetic.js; otherwise { fault }, which quotes nothing of the text but a plain name.
export function readFormula(typed, part) {
  if (!typed.trim()) return { fault: "Type an answer first." };
  if (typed.length > LONGEST) return { fault: `That is too long: a formula may have ${LONGEST} characters.` };
  const text = Object.entries(SIGNS).reduce((so, [sign, plain]) => so.replaceAll(sign, plain), typed);
  try {
    return { value: parse(text.replace(/^\s*[A-Za-z0-9_]+\s*=/, "").match(TOKEN) ?? [], part) };
  } catch (error) {
    return { fault: error.message };
  }
}

function element(tag, ...children) {
  const node = document.createElementNS("http://www.w3.org/1998/Math/MathML", tag);
  node.append(...children);
  return node;
}

const BINDING = { "+": 1, "-": 1, "*": 2, "/": 2.5, "**": 3, factorial: 3 };
const row = (...pieces) => element("mrow", ...pieces.map((piece) => (piece.nodeType ? piece : element("mo", piece))));

// The tree as MathML.
export function preview(tree, { spellings }) {
  const symbol = (name) => Object.keys(spellings).find((spelling) => spellings[spelling] === name);
  // Brackets go round whatever binds less tightly than its place needs.
  const inner = (node, needs) => ((BINDING[node[0]] ?? 4) < needs ? row("(", show(node), ")") : show(node));
  function show(node) {
    if (!Array.isArray(node)) return node === Math.E ? element("mi", "e") : element("mn", String(node));
    const [operation, a, b] = node;
    if (operation === "name") return element("mi", symbol(a));
    if (operation === "+" || operation === "-") return row(...(a === 0 ? [] : [show(a)]), operation.replace("-", "−"), inner(b, 2));
    if (operation === "*") return row(inner(a, 2), "·", inner(b, 2));
    if (operation === "/") return element("mfrac", show(a), show(b));
    if (operation === "**") return element("msup", inner(a, 4), show(b));
    if (operation === "sqrt") return element("msqrt", show(a));
    if (operation === "factorial") return row(inner(a, 4), "!");
    return row(element("mi", operation), row("(", ...node.slice(1).flatMap((one) => [",", show(one)]).slice(1), ")"));
  }
  const math = element("math", show(tree));
  math.setAttribute("displaystyle", "true");
  return math;
}
