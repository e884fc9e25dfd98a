import { ScmError } from '../../cube/index.ts';
import type { ByteSource } from '../../format/byte-source.ts';
import { baseName, type Raster } from '../raster.ts';
import { rawGrid } from './raw-grid.ts';

/** At 3 arc seconds, at 1, and at 2 by 1 as above 50 degrees of latitude. */
const SIZES = [
  [1201, 1201],
  [3601, 3601],
  [1801, 3601],
];

/** A tile has no header. Its name gives the centre of its south-west pixel, and its length its size. */
export async function openSrtm(source: ByteSource): Promise<Raster> {
  const { name } = source;
  const corner = /([NS])(\d\d)_?([EW])(\d{3})/i.exec(baseName(name));
  if (!corner || Number(corner[2]) > 90 || Number(corner[4]) > 180) {
    throw new ScmError(
      'invalid',
      name,
      'an SRTM tile is placed by its name. Give it back its own, such as N27E086.hgt.',
    );
  }
  const south = Number(corner[2]) * (/S/i.test(corner[1]) ? -1 : 1);
  const west = Number(corner[4]) * (/W/i.test(corner[3]) ? -1 : 1);
  for (const [width, height] of SIZES) {
    if ((await source.read(2 * width * height - 1, 2)).length !== 1) continue;
    const layout = { file: name, width, height, bands: 1, type: 'int16', littleEndian: false, offset: 0 } as const;
    const [dx, dy] = [1 / (width - 1), 1 / (height - 1)];
    return {
      name,
      format: 'SRTM',
      levels: [{ grid: rawGrid({ ...layout, interleave: 'band' }, source.remote) }],
      crs: '+proj=longlat +ellps=WGS84',
      transform: [west - dx / 2, dx, 0, south + 1 + dy / 2, 0, -dy],
      units: 'm',
      noData: [-32768],
      kind: 'height',
    };
  }
  throw new ScmError(
    'invalid',
    name,
    'its length is not that of an SRTM tile, so it may be cut short. Download it again.',
  );
}
