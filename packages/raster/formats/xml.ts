import { decodeText, ScmError } from '../../cube/index.ts';

/** Names carry no namespace prefix. */
export interface XmlElement {
  name: string;
  attributes: Record<string, string>;
  text: string;
  children: XmlElement[];
}

type ParsedNode = Record<string, unknown> & { ':@'?: Record<string, string>; '#text'?: string };

const ENTITIES: Record<string, string> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" };

/** Expands only XML's own entities, so that a document cannot declare one that explodes. */
const unescapeXml = (text: string) =>
  text.replace(/&(?:#x([\da-f]{1,5})|#(\d{1,6})|(\w+));/gi, (whole, hex, decimal, name) =>
    name ? (ENTITIES[name] ?? whole) : String.fromCodePoint(hex ? Number.parseInt(hex, 16) : Number(decimal)),
  );

function toElement(name: string, nodes: ParsedNode[], attributes: Record<string, string> = {}): XmlElement {
  const children = nodes.flatMap((node) => {
    const tag = Object.keys(node).find((key) => key !== ':@' && key !== '#text');
    return tag ? [toElement(tag, node[tag] as ParsedNode[], node[':@'])] : [];
  });
  return { name, attributes, children, text: unescapeXml(nodes.map((node) => node['#text'] ?? '').join('')).trim() };
}

export async function parseXml(content: string | Uint8Array, file: string): Promise<XmlElement> {
  const { XMLParser } = await import('fast-xml-parser');
  const text = decodeText(content, file).trim();
  const parser = new XMLParser({
    preserveOrder: true,
    removeNSPrefix: true,
    ignoreAttributes: false,
    ignorePiTags: true,
    attributeNamePrefix: '',
    parseTagValue: false,
    processEntities: false,
  });
  try {
    return toElement('', parser.parse(text, true));
  } catch (cause) {
    const reason = `its XML is not well formed (${(cause as Error).message}). Repair it or copy it again.`;
    throw new ScmError('invalid', file, reason, { cause });
  }
}

/** Descendants, in document order. */
export function findElements(parent: XmlElement | undefined, name: string | RegExp): XmlElement[] {
  return (parent?.children ?? []).flatMap((child) =>
    (typeof name === 'string' ? child.name === name : name.test(child.name)) ? [child] : findElements(child, name),
  );
}

export const findElement = (parent: XmlElement | undefined, name: string | RegExp): XmlElement | undefined =>
  findElements(parent, name)[0];
