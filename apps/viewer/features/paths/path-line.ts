import type { ScmStep } from 'scm-globe';
import {
  BufferGeometry,
  Mesh,
  MeshBasicMaterial,
  Points,
  PointsMaterial,
  Scene,
  SphereGeometry,
  type Vector3,
} from 'three';
import { LineMaterial } from 'three/addons/lines/LineMaterial.js';
import { LineSegments2 } from 'three/addons/lines/LineSegments2.js';
import { LineSegmentsGeometry } from 'three/addons/lines/LineSegmentsGeometry.js';
import type { Viewer } from '../../viewer.ts';
import type { Draft } from './draft.ts';
import { MOST_KEYS } from './key-steps.ts';

const SEGMENTS = 2000;
/** In radii. */
const REACH = 50;

const eyeOf = (step: ScmStep): Vector3 => step.position.clone().multiplyScalar(step.distance);

/** Draws the part of the path that is in the scene on show, behind the planet where it is behind it. */
export function pathLine(viewer: Viewer, draft: Draft, isWanted: () => boolean): void {
  const { renderer, system, camera } = viewer;
  const line = new LineSegments2(new LineSegmentsGeometry(), new LineMaterial({ color: 0xffc24d, linewidth: 2 }));
  const keys = new Points(new BufferGeometry(), new PointsMaterial({ size: 7, sizeAttenuation: false }));
  // The planet's own far plane would cut the path, so it has its own, and a stand-in for the planet to hide behind.
  const planet = new Mesh(new SphereGeometry(1, 128, 64), new MeshBasicMaterial({ colorWrite: false }));
  planet.renderOrder = -1;
  const scene = new Scene().add(planet, line, keys);
  const lens = camera.clone();
  let builtFor: unknown[] = [];

  function build(name: string): void {
    const { player, steps } = draft;
    const isHere = (step: ScmStep) => (step.foreground || step.background ? step.foreground === name : true);
    const samples = Array.from({ length: SEGMENTS + 1 }, (_, i) => player.getStepAt((player.duration * i) / SEGMENTS));
    const ends = samples.slice(1).flatMap((step, i) => ([samples[i], step].every(isHere) ? [samples[i], step] : []));
    line.geometry.dispose();
    keys.geometry.dispose();
    line.geometry = new LineSegmentsGeometry().setPositions(ends.flatMap((step) => eyeOf(step).toArray()));
    keys.geometry = new BufferGeometry().setFromPoints(steps.length > MOST_KEYS ? [] : steps.filter(isHere).map(eyeOf));
  }

  draft.addEventListener('change', viewer.requestFrame);
  viewer.addEventListener('drawn', () => {
    const { player, steps } = draft;
    const name = system.getFore()?.name;
    // From on the path, it would only be a line through the eye.
    if (!isWanted() || !name || !steps.length || eyeOf(player.getStepAt(player.time)).equals(camera.position)) return;
    const now = [player, player.duration, name];
    if (now.some((each, i) => each !== builtFor[i])) build(name);
    builtFor = now;
    planet.scale.setScalar(system.getMinimumGround());
    lens.copy(camera).far += REACH * system.getMaximumGround();
    lens.updateProjectionMatrix();
    renderer.autoClear = false;
    renderer.clearDepth();
    renderer.render(scene, lens);
    renderer.autoClear = true;
  });
}
