// Builds the examples' data, once, and serves them on loopback.
import { existsSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { fileURLToPath } from 'node:url';
import { build } from 'scm-globe/tools';
import sharp from 'sharp';
import sirv from 'sirv';

const path = (name) => fileURLToPath(new URL(`../${name}`, import.meta.url));
const data = (name = '') => path(`.cache/examples/${name}`);

/** Coloured balls around the viewer, as one eye sees them: the nearer, the larger and the further to one side. */
async function drawRoom(name, eye) {
  const balls = Array.from({ length: 90 }, (_, i) => {
    const nearness = 0.2 + 0.8 * (i / 90) ** 2;
    const x = 70 + ((i * 0.618034) % 1) * 1908 - eye * 10 * nearness;
    return `<circle cx="${x}" cy="${350 + ((i * 0.381966 * i) % 1) * 324}" r="${50 * nearness}" fill="hsl(${i * 47},70%,60%)"/>`;
  });
  const svg = `<svg width="2048" height="1024"><rect width="2048" height="1024" fill="#1c2440"/>${balls.join('')}</svg>`;
  writeFileSync(data(name), await sharp(Buffer.from(svg)).png().toBuffer());
  return data(name);
}

const RECIPES = {
  'height.tif': [() => path('demo/earth-height.tif')],
  'color.tif': [() => path('demo/earth-color.jpg')],
  'moon.tif': [() => path('demo/moon-color.jpg')],
  'left.tif': [() => drawRoom('left.png', -1), { kind: 'panorama' }],
  'right.tif': [() => drawRoom('right.png', 1), { kind: 'panorama' }],
};

export const examples = readdirSync(path('examples')).filter((name) => name.endsWith('.html'));

export async function serveExamples() {
  mkdirSync(data(), { recursive: true });
  for (const [name, [source, options]] of Object.entries(RECIPES)) {
    if (!existsSync(data(name))) await build(await source(), data(name), options);
  }
  const [pages, files, project] = [path('examples'), data(), path('')].map((folder) => sirv(folder, { dev: true }));
  const server = createServer((request, response) => {
    if (/^\/(dist|node_modules\/three)\//.test(request.url)) project(request, response);
    else pages(request, response, () => files(request, response));
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  return { server, url: `http://127.0.0.1:${server.address().port}` };
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const { url } = await serveExamples();
  console.log(examples.map((name) => `${url}/${name}`).join('\n'));
}
