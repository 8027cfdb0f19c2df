// What a browser remembers. Storage can be forbidden, as it is in some embedded frames.

/** The text kept under `name`, after setting it if `text` is given. For this tab, unless `lasting`. */
export function remembered(name, text, lasting = false) {
  try {
    const storage = lasting ? localStorage : sessionStorage;
    if (text !== undefined) storage.setItem(name, text);
    return storage.getItem(name);
  } catch {
    return null;
  }
}
