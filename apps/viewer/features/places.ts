import { type ScmScene, ScmStep } from 'scm-globe';
import { button, element, setPressed } from '../dom.ts';
import { firstStepOf, homeOf, listSubjects, radiusOf, stepsOf, subjectOf } from '../scene-list.ts';
import type { Feature } from '../viewer.ts';

/** Two scenes whose sizes differ by less than this share are maps of one body. */
const SAME_BODY = 0.05;
const FADE_SECONDS = 1;

/** A button for each scene, and for each named step of the scene on show. */
export const places: Feature = (viewer) => {
  const { system, controls } = viewer;
  const tabs = element('div', { class: 'panel tabs' });
  const list = element('div', { class: 'place-list' });
  viewer.areas.places.append(tabs, list);
  let shown: string | undefined;

  function choose({ name }: ScmScene, home: ScmStep): void {
    const now = controls.getStep();
    const isOtherMap =
      now.foreground &&
      home.foreground &&
      name !== shown &&
      Math.abs(radiusOf(controls, name) / radiusOf(controls, now.foreground) - 1) < SAME_BODY;
    if (isOtherMap) viewer.goTo(new ScmStep({ ...now, foreground: name, fade: undefined }), { duration: FADE_SECONDS });
    else viewer.goTo(home);
  }

  viewer.addEventListener('load', () => {
    const scenes = listSubjects(system);
    tabs.replaceChildren(...scenes.map((scene) => button(scene.name, () => choose(scene, homeOf(controls, scene)))));
    const first = firstStepOf(controls);
    if (first) controls.setStep(first);
    shown = undefined;
  });

  viewer.addEventListener('drawn', () => {
    const name = (system.getFore() ?? system.getBack())?.name;
    if (name === shown) return;
    shown = name;
    document.title = name ? `${name} · scm-globe` : 'scm-globe';
    for (const tab of tabs.children) setPressed(tab, tab.textContent === name);
    const steps = stepsOf(system).filter((step) => step.name && (subjectOf(step) || name) === name);
    list.replaceChildren(...steps.map((step) => button(step.name, () => viewer.goTo(step))));
  });
};
