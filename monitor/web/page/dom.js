/* What every other script builds on: making and updating elements, formatting numbers and times,
 * and the selection in the page's address. The scripts are plain ones that share the global scope,
 * so that a report can inline them. */
"use strict";
/* exported element, byId, fill, badge, figure, colour, rem, short, duration, timeText, chosen, linkTo */

/**
 * Strings become text nodes, so no name from a user is ever read as markup.
 * @typedef {Node | string | null | false} Child
 */

/**
 * @param {Child[]} children
 * @returns {(Node | string)[]}
 */
function present(children) {
  return children.flatMap((child) => (child ? [child] : []));
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {string} className
 * @param {Child[]} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
function element(tag, className, ...children) {
  const node = document.createElement(tag);
  node.className = className;
  node.append(...present(children));
  return node;
}

/** @param {string} id */
function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/**
 * Updates `node` in place to match `model`. Replacing it on each refresh could swallow a click.
 * @param {Node} node
 * @param {Node} model
 */
function morph(node, model) {
  if (node instanceof Element && model instanceof Element && node.tagName === model.tagName) {
    for (const name of new Set([...node.getAttributeNames(), ...model.getAttributeNames()])) {
      const value = model.getAttribute(name);
      if (value === null) node.removeAttribute(name);
      else if (value !== node.getAttribute(name)) node.setAttribute(name, value);
    }
    fill(node, ...model.childNodes);
  } else if (!node.isEqualNode(model) && node.parentNode) {
    node.parentNode.replaceChild(model, node);
  }
}

/**
 * Sets a parent's children, reusing the nodes that it has. Null and false children are skipped.
 * @param {Element} parent
 * @param {Child[]} children
 */
function fill(parent, ...children) {
  const models = present(children).map((child) =>
    child instanceof Node ? child : new Text(child),
  );
  const nodes = [...parent.childNodes];
  nodes.slice(models.length).forEach((node) => node.remove());
  models.forEach((model, k) => (k < nodes.length ? morph(nodes[k], model) : parent.append(model)));
}

/** @type {Record<string, string>} */
const SYMBOLS = {
  ok: "✓",
  conforms: "✓",
  waiting: "…",
  unknown: "?",
  warning: "▲",
  incomplete: "▲",
  alarm: "✕",
  violates: "✕",
};

/**
 * A badge has a symbol and a word, so that its meaning does not depend on colour.
 * @param {string} state
 */
function badge(state, text = state) {
  return element("span", `badge ${state}`, `${SYMBOLS[state]} ${text}`);
}

/**
 * @param {string} label
 * @param {string} value
 */
function figure(label, value) {
  return element("div", "", element("span", "faint", label), element("strong", "", value));
}

/** @param {string} name of a custom property in the style sheet */
function colour(name) {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
}

function rem() {
  return parseFloat(getComputedStyle(document.documentElement).fontSize);
}

/** @param {Maybe} number */
function short(number, digits = 3) {
  return number === null ? "–" : String(Number(number.toPrecision(digits)));
}

/** @param {Maybe} seconds */
function duration(seconds) {
  if (seconds === null) return "–";
  const size = Math.abs(seconds);
  if (size === 0 || size >= 1) return `${short(seconds)} s`;
  return size >= 1e-3 ? `${short(seconds * 1e3)} ms` : `${short(seconds * 1e6)} µs`;
}

/**
 * Formats a stream's time. A Unix time is shown as a time of day.
 * @param {number} seconds
 */
function timeText(seconds) {
  if (seconds < 1e9 || seconds > 4e9) return `t = ${short(seconds, 9)}\u00a0s`;
  return `${new Date(seconds * 1000).toISOString().slice(11, 23)} UTC`;
}

/** The selected check and alarm. They are in the address, so that a link can be shared. */
function chosen() {
  return new URLSearchParams(location.hash.slice(1));
}

/**
 * @param {Record<string, string>} choice
 * @param {boolean} isCurrent
 * @param {string} className
 * @param {Child[]} children
 */
function linkTo(choice, isCurrent, className, ...children) {
  const link = element("a", className, ...children);
  link.href = `#${new URLSearchParams(choice)}`;
  link.setAttribute("aria-current", String(isCurrent));
  return link;
}
