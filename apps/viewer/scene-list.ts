import {
  fromLatLon,
  type GlobeControls,
  type ScmFile,
  type ScmPath,
  type ScmScene,
  ScmStep,
  type ScmSystem,
} from 'scm-globe';

/** In radii from the centre: the globe just fills the window. */
const OVERVIEW_DISTANCE = 2.9;

export const listOf = <T>(count: number, get: (index: number) => T | undefined): T[] =>
  Array.from({ length: count }, (_, index) => get(index) as T);

export const stepsOf = (system: ScmSystem): ScmStep[] => listOf(system.getStepCount(), (i) => system.getStep(i));

export const pathsOf = (system: ScmSystem): ScmPath[] => listOf(system.getPathCount(), (i) => system.getPath(i));

/** The scene that a step is about: its planet, or else its panorama. */
export const subjectOf = (step: ScmStep): string => step.foreground || step.background;

export function filesOf(system: ScmSystem, scene: ScmScene | undefined): ScmFile[] {
  return listOf(scene?.getImageCount() ?? 0, (i) => scene?.getImage(i)).flatMap(({ scm }) => {
    if (!scm) return [];
    const file = system.getFile(system.acquireScm(scm));
    system.releaseScm(scm);
    return file ?? [];
  });
}

function isPanorama(system: ScmSystem, scene: ScmScene): boolean {
  const files = filesOf(system, scene);
  return /scm-zoom/.test(scene.vert) || files.some((file) => file.info?.metadata?.kind === 'panorama');
}

/** The scenes to choose from: all but those that only ever stand behind a planet. Each is given a name if it has none. */
export function listSubjects(system: ScmSystem): ScmScene[] {
  const steps = stepsOf(system);
  const scenes = listOf(system.getSceneCount(), (i) => system.getScene(i));
  for (const [i, scene] of scenes.entries()) scene.name ||= `Scene ${i + 1}`;
  return scenes.filter(
    ({ name }) => steps.some((step) => subjectOf(step) === name) || !steps.some((step) => step.background === name),
  );
}

/** Only a scene on show can be asked for its size, so this shows it between two frames. */
export function radiusOf(controls: GlobeControls, foreground: string): number {
  const { system } = controls;
  const now = controls.getStep();
  system.showSteps(new ScmStep({ foreground }));
  const radius = system.getMaximumGround();
  system.showSteps(now, new ScmStep({ ...now, ...now.fade }), now.fade?.share);
  return radius;
}

/** Where a visit to a scene starts: at its first step, or with the whole of it in view. */
export function homeOf(controls: GlobeControls, scene: ScmScene): ScmStep {
  const { system } = controls;
  const { name } = scene;
  const own = stepsOf(system).find((step) => subjectOf(step) === name);
  if (own) return own;
  if (isPanorama(system, scene)) return new ScmStep({ background: name });
  const background = system.getFore() && system.getBack()?.name;
  const distance = OVERVIEW_DISTANCE * radiusOf(controls, name);
  return new ScmStep({ foreground: name, background, distance, light: fromLatLon(15, -20) });
}

/** The view to open with. */
export function firstStepOf(controls: GlobeControls): ScmStep | undefined {
  const { system } = controls;
  const [scene] = listSubjects(system);
  return stepsOf(system).find((step) => system.findScene(subjectOf(step))) ?? (scene && homeOf(controls, scene));
}
