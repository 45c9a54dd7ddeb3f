// Undoes packing.py.
export function decompressed(text) {
  const bytes = Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
  const stream = new Response(bytes).body.pipeThrough(new DecompressionStream("deflate"));
  return new Response(stream).json();
}

export async function unpack(text) {
  const { frames, shared } = await decompressed(text);
  const restore = (part) => {
    if (part === null || typeof part !== "object") return part;
    if (Array.isArray(part)) return part.map(restore);
    if ("$" in part) return shared[part.$];
    return Object.fromEntries(Object.entries(part).map(([key, value]) => [key, restore(value)]));
  };
  return (number) => restore(frames[number]);
}
