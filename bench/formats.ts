// Published T1 files, recordings and schemas, against our readers and writers on a real farm.
import { deepStrictEqual, ok } from 'node:assert';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { readRecording, readSpaceFile, readSpec, type WrittenFormat } from '@tunefarm/formats';
import { InputError, messageOf, type Outcome, outcomes } from '@tunefarm/plan';
import { hashBytes } from '@tunefarm/plan/hash';
import { buildSpace } from '@tunefarm/space';
import { startServices, type TestFarm } from '@tunefarm/tests/support/farm';
import {
  definesOf,
  enrolScripted,
  failedResult,
  okResult,
  specFiles,
  wrongResult,
} from '@tunefarm/tests/support/scripted-agent';
import { Ajv2020 } from 'ajv/dist/2020.js';
import addFormats from 'ajv-formats';

const schemaFiles: Record<WrittenFormat, string> = {
  t4: 'kernel_tuner__kernel_tuner__schema__T4__1.0.0__results-schema.json',
  'kernel-tuner': 'kernel_tuner__kernel_tuner__schema__cache__1.0.0__schema.json',
};

function filesIn(folder: string): [name: string, bytes: Buffer][] {
  return readdirSync(folder).map((name) => [name, readFileSync(join(folder, name))]);
}

/** Any error but a named one ends the check. */
function orRefusal<T>(work: () => T): T | string {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return messageOf(error);
  }
}

function checkT1(folder: string): void {
  let counted = 0;
  const files = filesIn(folder);
  for (const [name, bytes] of files) {
    const readFile = (path: string) => (path === name ? bytes : undefined);
    const space = orRefusal(() => buildSpace(readSpaceFile(name, readFile).space({}), {}));
    if (typeof space !== 'string') counted++;
    console.log(
      typeof space === 'string' ? `  refused: ${space}` : `  ${name}: ${space.size} of ${space.cartesian}`,
    );
    const tuning = orRefusal(() => readSpec(name, readFile));
    ok(
      typeof tuning === 'string' && /CUDA kernel|source .* was not found/.test(tuning),
      `${name} has no source: ${tuning}`,
    );
  }
  console.log(`T1: ${counted} of ${files.length} spaces counted; the others have a named mistake.`);
}

async function importFile(farm: TestFarm, name: string, content: string | Uint8Array) {
  await farm.upload({ [name]: content });
  return farm.api.recordings.import.mutate({ files: [{ name, hash: hashBytes(content) }] });
}

/** A sweep of our own that has every outcome. */
async function liveSweep(farm: TestFarm): Promise<number> {
  const agent = await enrolScripted(farm);
  const kernel = await farm.upload(
    specFiles({ KIND: [...outcomes.keys()], FAST: [true, false] }, { flops: 'n' }),
  );
  const { id } = await farm.api.sweeps.create.mutate({ kernel, strategy: 'exhaustive' });
  const resultOf = (outcome: Outcome) =>
    outcome === 'ok' ? okResult(1) : outcome === 'wrong-result' ? wrongResult() : failedResult(outcome);
  await agent.serve(id, (plan) => resultOf(outcomes[definesOf(plan).KIND!]!));
  return id;
}

async function checkExports(farm: TestFarm, sweepIds: number[], schemas: string): Promise<void> {
  const ajv = new Ajv2020({ strict: false });
  addFormats.default(ajv);
  const recordings = await farm.api.recordings.list.query({ sweepIds });
  for (const format of Object.keys(schemaFiles) as WrittenFormat[]) {
    const validate = ajv.compile(JSON.parse(readFileSync(join(schemas, schemaFiles[format]), 'utf8')));
    for (const { sweep, searchId, family, trials } of recordings) {
      const text = await farm.api.recordings.export.query({ searchId, family, format });
      ok(validate(JSON.parse(text)), `Sweep ${sweep} as ${format}: ${ajv.errorsText(validate.errors)}`);
      const essence = ({
        config,
        outcome,
        timeMs,
      }: {
        config: object;
        outcome: string;
        timeMs: number | null;
      }) => [config, outcome, timeMs];
      const stored = await farm.api.sweeps.trials.query({ searchId });
      const { observations } = readRecording(Buffer.from(text), format);
      deepStrictEqual(
        [observations.length, observations.slice(0, stored.length).map(essence)],
        [trials, stored.map(essence)],
      );
    }
  }
  console.log(`Export: ${recordings.length} recordings pass both schemas, and are read back the same.`);
}

export async function checkFormats(dataDirectory: string): Promise<void> {
  const folder = (name: string) => join(dataDirectory, 'formats', name);
  checkT1(folder('t1'));
  const services = await startServices();
  try {
    const farm = await services.startFarm();
    const sweepIds = new Set([await liveSweep(farm)]);
    const files = [...filesIn(folder('kt-cache')), ...filesIn(folder('t4'))];
    let imported = 0;
    for (const [name, bytes] of files) {
      const recording = orRefusal(() => readRecording(bytes, name));
      if (typeof recording === 'string') {
        console.log(`  refused: ${recording}`);
        continue;
      }
      const { sweep, counts } = await importFile(farm, name, bytes);
      const trials = Object.values(counts).reduce((sum, count) => sum + count, 0);
      const { added } = await importFile(farm, `copy of ${name}`, bytes);
      deepStrictEqual(
        [trials, added],
        [recording.observations.length, 0],
        `${name} must be stored whole, and once.`,
      );
      sweepIds.add(sweep);
      imported++;
    }
    console.log(`Import: ${imported} of ${files.length} files; the others have a named mistake.`);
    await checkExports(farm, [...sweepIds], folder('schemas'));
  } finally {
    await services.stop();
  }
}
