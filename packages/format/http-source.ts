import { ScmError } from '../cube/index.ts';
import type { ByteSource } from './byte-source.ts';

/** Fetches, and explains a failure. 416 is let through: it marks the end of a file. */
export async function fetchChecked(url: string, init?: RequestInit): Promise<Response> {
  let response: Response;
  try {
    response = await fetch(url, init);
  } catch (cause) {
    init?.signal?.throwIfAborted();
    const reason = 'the request failed. Check the address and the connection, and that the host allows CORS.';
    throw new ScmError('unreadable', url, reason, { cause });
  }
  if (response.ok || response.status === 416) return response;
  await response.body?.cancel();
  if (response.status === 404 || response.status === 410) {
    throw new ScmError('missing', url, `no such file (HTTP ${response.status}). Check the address.`);
  }
  throw new ScmError(
    'unreadable',
    url,
    `the server answered HTTP ${response.status}. Check your access, or try later.`,
  );
}

export function httpSource(url: string): ByteSource {
  return {
    name: url,
    remote: true,
    async read(offset, length, signal) {
      const response = await fetchChecked(url, {
        signal,
        headers: { Range: `bytes=${offset}-${offset + length - 1}` },
        // Chromium's HTTP cache lets only one range of a URL be in flight at a time.
        cache: 'no-store',
      });
      if (response.status === 206) return new Uint8Array(await response.arrayBuffer());
      // A server may answer a range that covers the whole file with the file.
      const size = Number(response.headers.get('Content-Length') ?? Infinity);
      if (response.status === 200 && size <= offset + length) {
        return new Uint8Array(await response.arrayBuffer()).subarray(offset, offset + length);
      }
      await response.body?.cancel();
      if (response.status === 416) return new Uint8Array(0);
      const reason =
        'the server ignored the Range header. Serve it with "scm-globe view" or from a host that supports ranges.';
      throw new ScmError('unreadable', url, reason);
    },
  };
}

/** A whole small file, and its address after redirects. */
export async function readWhole(url: string): Promise<{ bytes: Uint8Array; base: string }> {
  const response = await fetchChecked(url);
  return { bytes: new Uint8Array(await response.arrayBuffer()), base: response.url || url };
}

/** A name that is no URL is left for the request to fail on, where it is reported with its file. */
export function resolveUrl(name: string, base: string): string {
  try {
    return new URL(name, base).href;
  } catch {
    return name;
  }
}
