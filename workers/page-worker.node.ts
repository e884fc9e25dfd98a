import { type MessagePort, parentPort } from 'node:worker_threads';
import { expose } from 'comlink';
import { nodeCodecs } from '../packages/format/codecs.node.ts';
import { PageReader } from './page-reader.ts';
import { openByName, toEndpoint } from './platform.node.ts';

expose(new PageReader(nodeCodecs, openByName), toEndpoint(parentPort as MessagePort));
