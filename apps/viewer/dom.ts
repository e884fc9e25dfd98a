type Child = Node | string;

/** An element with attributes and children. Strings become text, never markup. */
export function element<K extends keyof HTMLElementTagNameMap>(
  tag: K,
  attributes: Record<string, string | number> = {},
  ...children: Child[]
): HTMLElementTagNameMap[K] {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, `${value}`);
  node.append(...children);
  return node;
}

/** A line drawing on a 24 by 24 grid. */
export function icon(outline: string): SVGElement {
  const [svg, path] = ['svg', 'path'].map((tag) => document.createElementNS('http://www.w3.org/2000/svg', tag));
  svg.setAttribute('viewBox', '0 0 24 24');
  svg.setAttribute('aria-hidden', 'true');
  path.setAttribute('d', outline);
  svg.append(path);
  return svg;
}

/** With an outline it shows that icon, and the label is its name and tooltip. */
export function button(label: string, action: () => void, outline?: string): HTMLButtonElement {
  const node = outline
    ? element('button', { type: 'button', class: 'icon', title: label, 'aria-label': label }, icon(outline))
    : element('button', { type: 'button' }, label);
  node.addEventListener('click', action);
  return node;
}

export const setPressed = (node: Element, on: boolean): void => node.setAttribute('aria-pressed', `${on}`);

export function toggle(label: string, changed: (on: boolean) => void, outline?: string): HTMLButtonElement {
  const flip = () => {
    const on = node.getAttribute('aria-pressed') !== 'true';
    setPressed(node, on);
    changed(on);
  };
  const node = button(label, flip, outline);
  setPressed(node, false);
  return node;
}

export const CLOSE_ICON = 'M7 7l10 10M17 7L7 17';
