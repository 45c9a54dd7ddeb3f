// Reading what a reader types.

const DECIMAL = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

// { value } for "0.667", "2/3", "6.67e-1", "66.7%" or "0,667"; otherwise { fault }.
export function readNumber(typed, perCent) {
  let text = typed.trim().replace(/[−–]/g, "-");
  if (!text) return { fault: "Type an answer first." };
  if (/(^|[^\d,.])[1-9]\d{0,2},\d{3}(?!\d)/.test(text)) {
    return { fault: "That comma could mean thousands or decimals. Leave it out, or use a point." };
  }
  const scale = text.endsWith("%") && !perCent ? 100 : 1;
  text = text.replace(/%$/, "").replaceAll(",", ".");
  const pieces = text.split("/").map((piece) => piece.trim());
  if (pieces.length > 2 || !pieces.every((piece) => DECIMAL.test(piece))) {
    return { fault: "Type just a number, such as 0.667, 2/3 or 6.67e-1." };
  }
  const value = Number(pieces[0]) / Number(pieces[1] ?? 1) / scale;
  return Number.isFinite(value) ? { value } : { fault: "That is not a finite number." };
}
