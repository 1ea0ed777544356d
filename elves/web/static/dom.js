// Views describe elements with h(), and patch() changes the page to match. An element that stays keeps its focus and
// what was typed in it. Strings only ever become text nodes or attribute values, never markup.

/** h("button.primary", {onclick}, "Save"). Children may be nested in arrays, and false or null ones are left out. */
export function h(selector, props, ...children) {
  const [tag, ...classes] = selector.split(".");
  if (props?.constructor !== Object || props.tag) {
    children = [props, ...children];
    props = {};
  }
  const names = [...classes, props.class].filter(Boolean).join(" ");
  return { tag, props: { ...props, class: names || null }, children: present(children) };
}

const present = (nodes) => nodes.flat(Infinity).filter((node) => node || node === 0);
const shown = new WeakMap();

export function patch(parent, nodes) {
  const old = new Map([...parent.childNodes].map((child) => [shown.get(child)?.key, child]));
  const counts = new Map();
  const wanted = present([nodes]).map((node) => {
    const name = `${node.tag} ${node.props?.key ?? node.props?.class?.split(" ")[0]}`;
    counts.set(name, (counts.get(name) ?? 0) + 1);
    const key = `${name} ${counts.get(name)}`;
    const child = old.get(key) ?? (node.tag ? document.createElement(node.tag) : document.createTextNode(""));
    old.delete(key);
    update(child, node, key);
    return child;
  });
  old.forEach((child) => child.remove());
  let next = parent.firstChild;
  for (const child of wanted) {
    if (child === next) next = next.nextSibling;
    else parent.insertBefore(child, next);
  }
}

function update(child, node, key) {
  const before = shown.get(child)?.props ?? {};
  shown.set(child, { key, props: node.props });
  if (!node.tag) {
    if (child.data !== String(node)) child.data = node;
    return;
  }
  patch(child, node.children); // First, since a select can only take a value that it has an option for.
  for (const name of Object.keys({ ...before, ...node.props })) {
    const value = node.props[name];
    if (name === "value" || name === "checked") {
      if (child[name] !== value) child[name] = value ?? "";
    } else if (name === "key" || value === before[name]) continue;
    else if (name.startsWith("on")) child[name] = value;
    else if (name.startsWith("--")) child.style.setProperty(name, value);
    else if (value == null || (value === false && !name.startsWith("aria-"))) child.removeAttribute(name);
    else child.setAttribute(name, value);
  }
}

/** If the change removes the focused control, the card that held it takes the focus. */
export function keepingFocus(change) {
  const focused = document.activeElement;
  const card = focused?.closest(".card");
  change();
  if (focused?.isConnected || !card?.isConnected) return;
  if (!card.hasAttribute("tabindex")) card.tabIndex = -1;
  card.focus({ preventScroll: true });
}

export const button = (label, onclick, props = {}) => h("button", { type: "button", onclick, ...props }, label);

/** A labelled choice among [value, text] pairs. */
export function select(label, options, value, choose, props = {}) {
  const onchange = (event) => choose(event.target.value);
  const items = options.map(([value, text]) => h("option", { key: value, value: String(value) }, text));
  return h("select", { "aria-label": label, value: String(value), onchange, ...props }, items);
}

export const field = (text, control) => h("label.field", h("span", text), control);
export const empty = (...text) => h("p.empty", ...text);
