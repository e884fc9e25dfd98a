// Draws the manual's gallery: node scripts/gallery.js FOLDER [STEP...], where FOLDER holds the public terrain models.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';

const [rasters = '../shared/rasters', ...wanted] = process.argv.slice(2);
const scratch = '.cache/gallery';
const run = (...args) =>
  execFileSync(process.execPath, ['dist/node/scm-globe.js', ...args], {
    stdio: 'inherit',
    env: { ...process.env, SCMPATH: scratch },
  });

const FILES = {
  'earth-height.tif': ['demo/earth-height.tif', join(rasters, 'N27E086.hgt')],
  'earth-color.tif': ['demo/earth-color.jpg'],
  'earth-night.tif': ['demo/earth-night.jpg'],
  'moon-height.tif': [join(rasters, 'LDEM_4.LBL')],
  'moon-color.tif': ['demo/moon-color.jpg'],
  'mars-height.tif': [join(rasters, 'megt90n000cb.lbl')],
  'sky.tif': ['demo/sky.png', '--kind', 'panorama'],
};

mkdirSync(scratch, { recursive: true });
for (const [name, inputs] of Object.entries(FILES)) {
  if (!existsSync(join(scratch, name))) run('build', ...inputs, '-o', join(scratch, name));
}

const { steps } = JSON.parse(readFileSync('docs/gallery.json', 'utf8'));
for (const name of wanted.length ? wanted : steps.map((step) => step.name)) {
  const still = join(scratch, `${name}.png`);
  run('render', 'docs/gallery.json', '--step', name, '--size', '1600x900', '-o', still);
  await sharp(still)
    .jpeg({ quality: 88, chromaSubsampling: '4:4:4', mozjpeg: true })
    .toFile(`docs/pictures/${name}.jpg`);
}
