import { basename } from 'node:path';
import type { ImageDocument, SceneFile } from '../../packages/core/scene-file/scene-document.ts';
import { mapLabels, SCENE_FILE_VERSION } from '../../packages/core/scene-file/scene-document.ts';
import { isUrl } from '../../packages/format/http-source.ts';

/** Scenes gathered into one scene file for the viewer, and the local files that it names. */
export class Collection {
  readonly document: SceneFile = { version: SCENE_FILE_VERSION };
  /** From an address relative to the viewer, not escaped, to a path. Nothing else on disk is served. */
  readonly files = new Map<string, string>();

  /** `resolve` says where the file is that the document calls `name`. */
  addDocument(
    { scenes = [], steps = [], paths = [], ...settings }: SceneFile,
    resolve: (name: string) => string,
  ): void {
    const { document } = this;
    const publish = (name: string) => name && this.publish(resolve(name));
    const moved = (image: ImageDocument) => ({ ...image, scm: publish(image.scm) });
    Object.assign(document, JSON.parse(JSON.stringify(settings)), {
      scenes: (document.scenes ?? []).concat(
        scenes.map((scene) => ({
          ...scene,
          height: scene.height && moved(scene.height),
          layers: scene.layers?.map(moved),
          labels: mapLabels(scene.labels, publish),
        })),
      ),
      steps: (document.steps ?? []).concat(steps),
      paths: (document.paths ?? []).concat(paths),
    });
  }

  private publish(path: string): string {
    if (isUrl(path)) return path;
    const known = [...this.files].find(([, each]) => each === path)?.[0];
    const address = known ?? `data/${this.files.size}/${basename(path)}`;
    this.files.set(address, path);
    return address.split('/').map(encodeURIComponent).join('/');
  }
}
