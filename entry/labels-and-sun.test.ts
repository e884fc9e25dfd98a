import { execFileSync } from 'node:child_process';
import { PerspectiveCamera } from 'three';
import { expect, test } from 'vitest';
import { temporaryFolder } from '../data-tools/tools.fixture.ts';
import { flyTo, GlobeControls, toLatLon } from './node.ts';
import { createSystem } from './system.fixture.ts';

const path = temporaryFolder();

test('readPlaces gives the points of every label file, and reports each fault once', async () => {
  const { system, errors } = createSystem();
  path('a.csv', 'Tycho,-43.3,348.75,85300,1737400,AA\nBad,x,0,0,1737400,AA\nWorse,0,x,0,1737400,AA\n');
  path(
    'b.geojson',
    '{"type":"Feature","properties":{"name":"<i>Camp</i>"},"geometry":{"type":"Point","coordinates":[2,1]}}',
  );
  const labels = ['a.csv', 'gone.csv', 'b.geojson'];
  await system.load(path('scene.json', JSON.stringify({ scenes: [{ labels }] })));
  for (let round = 0; round < 2; round++) {
    expect(await system.readPlaces(system.getScene(0))).toEqual([
      { name: 'Tycho', lat: -43.3, lon: -11.25, diameter: 85300, type: 'AA' },
      { name: '<i>Camp</i>', lat: 1, lon: 2, diameter: 0, type: '' },
    ]);
  }
  expect(errors.sort()).toEqual([
    expect.stringMatching(/a\.csv: line 2: "x" is not a latitude.* It is left out\. So is one more, from line 3\.$/),
    expect.stringContaining('gone.csv'),
  ]);

  path('gone.csv', 'name,lat,lon\nFound,5,6');
  await system.load({ scenes: [{ name: 'again', labels: path('gone.csv') }] });
  expect(await system.readPlaces(system.findScene('again'))).toMatchObject([{ name: 'Found' }]);
});

test("a step's sun gives its light, and a bad time changes nothing", async () => {
  const { system } = createSystem();
  // The June solstice of 2024.
  const sun = { body: 'earth', time: '2024-06-20T20:51Z' };
  await system.load({ steps: [{ sun }, { sun, light: [0, 1, 0] }], paths: [{ steps: [{ lat: 1, sun }] }] });
  for (const { light } of [system.getStep(0), system.getPath(0).steps[0]])
    expect(toLatLon(light).lat).toBeCloseTo(23.44, 2);
  expect(system.getStep(1).light.toArray()).toEqual([0, 1, 0]);

  await flyTo(new GlobeControls(system, new PerspectiveCamera()), { lat: 1, altitude: 2, sun }, { duration: 0 });
  expect(toLatLon(system.getLight()).lat).toBeCloseTo(23.44, 2);

  const bad = system.load({ scenes: [{}], steps: [{ sun: { ...sun, time: '20/6/2024' } }] });
  await expect(bad).rejects.toMatchObject({
    name: 'ScmError',
    message: expect.stringContaining('"20/6/2024" is not a date'),
  });
  expect(system.getSceneCount()).toBe(0);
});

test('the built package finds the Sun without guessing module types, as Node before 20.19 must', () => {
  const flags = process.allowedNodeEnvironmentFlags.has('--experimental-detect-module')
    ? ['--no-experimental-detect-module']
    : [];
  const script =
    "import('scm-globe').then((scm) => scm.sunDirection('earth', '2024-03-20T03:06Z')).then(({ y }) => console.log(y.toFixed(6)))";
  // The March equinox.
  expect(Number.parseFloat(execFileSync(process.execPath, [...flags, '-e', script], { encoding: 'utf8' }))).toBeCloseTo(
    0,
    4,
  );
});
