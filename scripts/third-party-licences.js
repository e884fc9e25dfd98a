import { readdirSync, readFileSync } from 'node:fs';

/** The licence of every package that esbuild put into a bundle, given the builds' metafiles. */
export function collectLicences(metafiles) {
  const inputs = metafiles.flatMap(({ inputs }) => Object.keys(inputs));
  const folders = new Set(inputs.flatMap((path) => /[^:]*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? []));
  const sections = [...folders].sort().map((folder) => {
    const { name, version, license } = JSON.parse(readFileSync(`${folder}/package.json`, 'utf8'));
    const file = readdirSync(folder).find((each) => /^licen[cs]e/i.test(each));
    return `== ${name} ${version} (${license}) ==\n\n${file ? readFileSync(`${folder}/${file}`, 'utf8').trim() : ''}\n`;
  });
  return `These packages are bundled, unchanged. The source of each is the npm package of that name and version.\n\n${sections.join('\n')}`;
}
