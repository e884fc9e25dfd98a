import { ScmError } from './scm-error.ts';

function markedEncoding(bytes: Uint8Array): string | undefined {
  const [first, second, third] = bytes;
  if (first === 0xef && second === 0xbb && third === 0xbf) return 'utf-8';
  // Without a mark, UTF-16 shows by the zero half of its first character.
  if ((first === 0xff && second === 0xfe) || (first > 0 && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second > 0)) return 'utf-16be';
  const declaration = String.fromCharCode(...bytes.subarray(0, 200));
  return /^\s*<\?xml[^>]*encoding\s*=\s*["'](?!utf-?16)([\w-]+)/i.exec(declaration)?.[1];
}

/** Text as editors save it, with no byte-order mark and with `\n` line ends. An unmarked code page is refused. */
export function decodeText(content: string | Uint8Array, file: string): string {
  let text: string;
  if (typeof content === 'string') {
    text = content;
  } else {
    const encoding = markedEncoding(content) ?? 'utf-8';
    try {
      text = new TextDecoder(encoding).decode(content);
      // A strict decoder is several times slower in Node, so it is asked only where there is doubt.
      if (text.includes('\ufffd')) new TextDecoder(encoding, { fatal: true }).decode(content);
    } catch (cause) {
      const line = new TextDecoder().decode(content).split('\ufffd')[0].split('\n').length;
      const reason = `line ${line} is not valid ${encoding.toUpperCase()} text. Save the file as UTF-8.`;
      throw new ScmError('invalid', file, reason, { cause });
    }
  }
  return text
    .replace(/^\ufeff+/, '')
    .replace(/\r+\n?/g, (ends) => (ends.endsWith('\n') ? '\n' : '\n'.repeat(ends.length)));
}
