// The drawings that the server has sent, kept so that going back over a slider asks for nothing.

const MOST_BYTES = 48e6;
const kept = new Map();
let total = 0;

export const frames = {
  get: (lane, query) => kept.get(`${lane}?${query}`)?.answer,

  keep(lane, query, answer) {
    const key = `${lane}?${query}`;
    if (answer.fleeting || kept.get(key)?.answer.draft === false) return;
    const size = answer.arrays.reduce((sum, text) => sum + text.length, 8000);
    total += size - (kept.get(key)?.size ?? 0);
    kept.set(key, { answer, size });
    for (const [oldest, entry] of kept) {
      if (total <= MOST_BYTES) break;
      kept.delete(oldest);
      total -= entry.size;
    }
  },
};

/** An answer's slots, with its packed arrays in their places. */
export function unpack({ slots, arrays }) {
  const decoded = [];
  const fill = (value) => {
    if (value === null || typeof value !== "object") return value;
    if (Array.isArray(value)) return value.map(fill);
    if (typeof value.$ === "number") return (decoded[value.$] ??= decode(arrays[value.$]));
    const filled = {};
    for (const key in value) filled[key] = fill(value[key]);
    return filled;
  };
  return fill(slots);
}

/** The first byte is "f" for float32, or "B" for whole numbers in which 255 is NaN. */
function decode(base64) {
  const bytes = bytesOf(base64);
  return bytes[0] === "f".charCodeAt(0) ? new Float32Array(bytes.slice(1).buffer) : Float32Array.from(bytes.subarray(1), (byte) => (byte === 255 ? NaN : byte));
}

export function bytesOf(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}
