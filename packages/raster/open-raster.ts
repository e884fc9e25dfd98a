import { ScmError } from '../cube/index.ts';
import { openGeoTiff } from './formats/geotiff.ts';
import { openIsis3 } from './formats/isis3.ts';
import { openPds3 } from './formats/pds3.ts';
import { openPds4 } from './formats/pds4.ts';
import { labelText, readPvl } from './formats/pvl.ts';
import { openRadiance } from './formats/radiance.ts';
import { applySidecars, readSmallFile } from './formats/sidecars.ts';
import { openSrtm } from './formats/srtm.ts';
import { parseXml } from './formats/xml.ts';
import { baseName, type Raster, type RasterFiles, stemOf } from './raster.ts';

const PICTURES: [string, RegExp][] = [
  ['PNG', /^\x89PNG/],
  ['JPEG', /^\xff\xd8\xff/],
  ['WebP', /^RIFF.{4}WEBP/s],
];

async function openPicture(name: string, format: string, files: RasterFiles): Promise<Raster> {
  const { grid, xmp } = await files.decodePicture(name);
  const alphaBand = grid.bands % 2 ? undefined : grid.bands - 1;
  return { name, format, levels: [{ grid }], alphaBand, rgb: grid.bands > 2, lossy: format === 'JPEG', xmp };
}

/** Formats that people may try, and what to do with each. */
const OTHERS: [RegExp, string][] = [
  [/^(PK|.\x8b|BZh|7z\xbc)/, 'this is a compressed archive. Unpack it, and name the file inside.'],
  [/^.{4}jP {2}|^\xff\x4f\xff\x51/s, 'JPEG 2000 is not supported. Convert it to GeoTIFF with gdal_translate.'],
  [/^(CDF|\x89HDF)/, 'netCDF and HDF are not supported. Convert it to GeoTIFF with gdal_translate.'],
  [/^\s*<(!doctype html|html)/i, 'this is a web page, perhaps from a download that failed. Download the data again.'],
  [/^version https:\/\/git-lfs/, 'this is a Git LFS pointer. Fetch the data with "git lfs pull".'],
];
const UNKNOWN =
  'its format is unknown, and no label lies beside it. Use GeoTIFF, PDS3, PDS4, ISIS3, SRTM, PNG, JPEG, WebP or ' +
  'Radiance HDR, or convert it with gdal_translate.';

async function openLabel(name: string, files: RasterFiles): Promise<Raster | undefined> {
  const source = files.open(name);
  const start = labelText(await source.read(0, 8192), name).trimStart();
  if (/^<[?!\w][^>]*>/.test(start) && /<(\w+:)?Product_|<\?xml/.test(start)) {
    return openPds4(await parseXml(await readSmallFile(files, name), name), name, files);
  }
  if (!/^\s*(Object\s*=\s*IsisCube|(PDS|ODL)_VERSION_ID\s*=|CCSD3Z|NJPL1I|RECORD_TYPE\s*=|\^IMAGE\s*=)/im.test(start))
    return undefined;
  const label = await readPvl(source);
  return (label.find('ISISCUBE') ? openIsis3 : openPds3)(label, files);
}

async function openByContent(name: string, files: RasterFiles): Promise<Raster> {
  const source = files.open(name);
  const start = String.fromCharCode(...(await source.read(0, 64)));
  if (!start) throw new ScmError('invalid', name, 'the file is empty. Download or copy it again.');
  if (/\.hgt$/i.test(baseName(name))) return openSrtm(source);
  const picture = PICTURES.find(([, signature]) => signature.test(start))?.[0];
  if (picture) return applySidecars(await openPicture(name, picture, files), files);
  if (/^(II[*+]\0|MM\0[*+])/.test(start)) return applySidecars(await openGeoTiff(source), files);
  if (/^#\?[A-Z]{4}/.test(start)) return applySidecars(await openRadiance(source), files);
  const labelled = await openLabel(name, files);
  if (labelled) return labelled;
  // Bare pixels: the label lies beside them.
  for (const candidate of [
    `${stemOf(name)}.lbl`,
    `${stemOf(name)}.xml`,
    `${stemOf(name)}.lblx`,
    `${baseName(name)}.lbl`,
  ]) {
    const label = await files.find(name, candidate);
    const raster = label && label !== name ? await openLabel(label, files) : undefined;
    if (raster) return raster;
  }
  throw new ScmError('unsupported', name, OTHERS.find(([signature]) => signature.test(start))?.[1] ?? UNKNOWN);
}

/** Reads what a file says about itself. Its content decides its format, whatever its extension. */
export function openRaster(name: string, files: RasterFiles): Promise<Raster> {
  return openByContent(name, files).catch((cause) => {
    if (cause instanceof ScmError) throw cause;
    const reason = `its header makes no sense (${cause?.message ?? cause}). Download or copy it again.`;
    throw new ScmError('invalid', name, reason, { cause });
  });
}
