// Building elements. Text is only ever set as text.

const SVG_TAGS = new Set(
  "svg g path circle ellipse line polyline polygon rect text tspan title defs marker".split(" "),
);
const HTML_TAGS = new Set(
  `a b br button caption code dd details div dl dt em h3 h4 i input label li ol option p pre select
  small span strong sub summary sup table tbody td th thead tr ul`.split(/\s+/),
);
const MATH_TAGS = new Set("math mrow mi mn mo mtext mspace msub msup mfrac msqrt munderover mtable mtr mtd".split(" "));

export function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/** Set a property only if it differs, since even an idle write has styles computed again. */
export function assign(element, name, value) {
  if (element[name] !== value) element[name] = value;
}

/** Make `parent`'s children match the server's markup, in place, so that focus survives. */
export function morph(parent, trees) {
  trees.forEach((tree, index) => {
    const text = typeof tree === "string";
    let node = parent.childNodes[index];
    if (node?.nodeName.toLowerCase() !== (text ? "#text" : tree.tag)) {
      const fresh = text ? document.createTextNode("") : create(tree.tag);
      if (node) node.replaceWith(fresh);
      else parent.append(fresh);
      node = fresh;
    }
    if (text) {
      if (node.data !== tree) node.data = tree;
      return;
    }
    for (const name of node.getAttributeNames()) {
      if (!(name in tree.attributes) && name !== "open") node.removeAttribute(name);
    }
    for (const [name, value] of Object.entries(tree.attributes)) {
      const script = name.startsWith("on") || (name === "href" && /^\s*javascript:/i.test(value));
      if (!script && node.getAttribute(name) !== value) node.setAttribute(name, value);
    }
    morph(node, tree.children);
    if (tree.tag === "input" && "value" in tree.attributes && node !== document.activeElement) {
      node.value = tree.attributes.value;
    }
  });
  while (parent.childNodes.length > trees.length) parent.lastChild.remove();
}

function create(tag) {
  if (SVG_TAGS.has(tag)) return document.createElementNS("http://www.w3.org/2000/svg", tag);
  if (MATH_TAGS.has(tag)) return document.createElementNS("http://www.w3.org/1998/Math/MathML", tag);
  if (HTML_TAGS.has(tag)) return document.createElement(tag);
  throw new Error(`<${tag}> is not allowed in markup`);
}

export function save(filename, href) {
  make("a", { href, download: filename }).click();
}
