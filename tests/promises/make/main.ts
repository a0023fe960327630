// Adds this version's folder to releases/. Run it once for each release:
//   npm run build && npx tsx tests/promises/make/main.ts
// --replace makes the folder again, which is right only until that version is released.
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { homedir, hostname, tmpdir } from 'node:os';
import { join, relative } from 'node:path';
import { parseArgs } from 'node:util';
import { gunzipSync } from 'node:zlib';
import { type Bundle, readBundle } from '@tunefarm/bundle';
import { writeJson } from '../../../apps/coordinator/src/bundles/formats/json.ts';
import manifest from '../../../package.json' with { type: 'json' };
import { root } from '../../../scripts/workspace.mjs';
import { startServices } from '../../support/farm.ts';
import { scratchDirectory } from '../../support/processes.ts';
import { adaptedProblem, adaptInC, adaptInNode } from '../adaptation.ts';
import { readInterfaces } from '../interfaces/read.ts';
import { answerOf, type Question } from '../plan-facts.ts';
import { openRelease, type Release, releasesFolder } from '../releases.ts';
import { specFacts } from '../spec-facts.ts';
import { makeFarm } from './farm.ts';

const filesIn = (folder: string) =>
  readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => join(entry.parentPath, entry.name))
    .sort();

/** Every tuned problem on its own model; then another driver, another vendor, and sizes that were not tuned. */
function questionsFor({ models, operations }: Bundle): Question[] {
  const deviceOf = (id: string) => models.find((model) => model.id === id)!.device;
  const tuned = operations.flatMap(({ name: operation, problems }) =>
    problems.flatMap(({ problem, results }) =>
      results.map(({ model }) => ({ device: deviceOf(model), operation, problem })),
    ),
  );
  const heat = tuned.find(({ operation }) => operation === 'heat')!;
  const { device } = heat;
  return [
    ...tuned,
    { ...heat, device: { ...device, driverVersion: '99.0' } },
    { ...heat, device: { ...device, vendor: 'QUALCOMM', name: 'QUALCOMM Adreno(TM) 640', type: 'gpu' } },
    { ...heat, problem: adaptedProblem },
    { device, operation: 'gemm', problem: { m: 33, n: 17, k: 5 } },
  ];
}

function refuseTracesOfThisMachine(folder: string): void {
  const paths = [root, homedir(), tmpdir()].map((path) => join(path, '/'));
  const traces = [...paths, ...['"', "'", '\t'].map((mark) => mark + hostname() + mark)];
  for (const file of filesIn(folder)) {
    const bytes = file.endsWith('.gz') ? gunzipSync(readFileSync(file)) : readFileSync(file);
    const trace = traces.find((each) => bytes.includes(each));
    if (trace) throw new Error(`${file} holds ${trace}. Take it out in anonymise().`);
  }
}

async function make(release: Release, scratch: string): Promise<void> {
  const write = (name: string, value: object) => writeFileSync(release.path(name), writeJson(value));
  const apps = join(root, 'examples', 'apps');
  cpSync(join(root, 'examples'), release.path('specs'), { recursive: true, filter: (path) => path !== apps });
  cpSync(join(apps, 'c', 'main.c'), release.path('app.c'));
  cpSync(join(import.meta.dirname, 'adapt.c'), release.path('adapt.c'));

  const services = await startServices();
  try {
    write('farm.json', await makeFarm(release, await services.createDatabase(), scratch));
    const bundle = readBundle(release.text('bundle.json'));
    write('interfaces.json', await readInterfaces(await services.startFarm(), bundle));
    const questions = questionsFor(bundle);
    write(
      'lookups.json',
      questions.map((question) => ({ question, answer: answerOf(bundle, question) })),
    );

    const device = {
      ...bundle.models.find((model) => model.device.api === 'opencl')!.device,
      extensions: [],
    };
    const specs = filesIn(release.path('specs')).filter((path) => /\.(yaml|json)$/.test(path));
    const facts = specs.map((path) => [relative(release.path('specs'), path), specFacts(path, device)]);
    write('specs.json', { device, specs: Object.fromEntries(facts) });

    for (const language of ['node', 'c']) mkdirSync(release.path('state', language), { recursive: true });
    adaptInNode(bundle, release.path('state', 'node'));
    await adaptInC(bundle, release.path('adapt.c'), release.path('state', 'c'));
  } finally {
    await services.stop();
  }
}

const { replace } = parseArgs({ options: { replace: { type: 'boolean' } } }).values;
const folder = join(releasesFolder, manifest.version);
if (existsSync(folder) && !replace) {
  console.error(
    `${folder} exists. Raise the version in package.json, or give --replace if it is unreleased.`,
  );
  process.exit(2);
}
// After a failure the draft stays, to be looked into.
const scratch = scratchDirectory();
const draft = join(scratch.path, 'release');
await make(openRelease(draft), scratch.path);
refuseTracesOfThisMachine(draft);
rmSync(folder, { recursive: true, force: true });
cpSync(draft, folder, { recursive: true });
scratch.remove();
console.error(`Wrote ${folder}.`);
