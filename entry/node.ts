import { System, type SystemOptions } from '../packages/core/system.ts';
import { PageLoader } from '../workers/page-loader.ts';
import { nodePlatform } from '../workers/platform.node.ts';

export * from './exports.ts';

export class ScmSystem extends System {
  constructor(options: SystemOptions = {}) {
    super(options, new PageLoader(nodePlatform));
  }
}
