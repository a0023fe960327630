import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createTiling, lookup, readBundle } from '@tunefarm/bundle';
import { operators } from '@tunefarm/bundle/writing';
import { byteSize, formatValues, genericDevice, launchesOf, programText } from '@tunefarm/plan';
import fc from 'fast-check';
import { afterAll, expect, test } from 'vitest';
import { cDevice, writeCHeader } from '../../apps/coordinator/src/bundles/formats/c-header.ts';
import { cString } from '../../apps/coordinator/src/bundles/formats/c-literals.ts';
import { bundleJsonSchema, bundleSchema } from '../../apps/coordinator/src/bundles/schema.ts';
import { realDevices } from '../../packages/bundle/src/devices/real-devices.test-support.ts';
import { encodeElements } from '../../packages/runner/src/host/data.ts';
import { scratchDirectory } from '../support/processes.ts';
import { run, strictly } from './compile.ts';
import { bundleOf, exampleKernel } from './fixtures.ts';

const vector = (name) => readFileSync(new URL(`../../packages/bundle/vectors/${name}`, import.meta.url));
const vectorBundle = readBundle(vector('bundle.json'));
const { baseDevice, devices, lookups } = JSON.parse(vector('lookups.json'));
const scratch = scratchDirectory();
afterAll(() => scratch.remove());

function printedArgument({ kind, name, type, values }) {
  if (kind !== 'scalar') return name;
  return type === 'double'
    ? values
    : encodeElements(type, values.length, (lane) => values[lane]).toString('hex');
}

function tilesOf(choice, store) {
  const tiling = createTiling(choice, store);
  let last = [0, 0];
  return Array.from({ length: 60 }, () => {
    const tile = tiling.next();
    tiling.record(last, 100 + Math.abs(last[0] * 64 - choice.problem.width) + 20 * Math.abs(last[1] - 2));
    last = tile;
    return tile;
  });
}

/** In the form that answers.c prints. */
function typeScriptAnswers(bundle, requests) {
  const texts = new Map();
  const store = { read: (key) => texts.get(key), write: (key, text) => texts.set(key, text) };
  return requests.map(({ device, operation, problem }) => {
    let choice;
    try {
      choice = lookup(bundle, device, operation, problem);
    } catch (error) {
      return { error: error.code };
    }
    const { match, size, verified, measured, config, plan } = choice;
    return {
      ...{ match, size, verified, timeMs: measured?.timeMs ?? null, config },
      program: Buffer.from(programText(plan.programs[0])).toString('hex'),
      bytes: plan.buffers.map(byteSize),
      launches: launchesOf(plan).map((launch) => [
        launch.kernel,
        launch.global,
        launch.local ?? [],
        ...launch.arguments.map(printedArgument),
      ]),
      ...(plan.steps[0].domain && { tiles: tilesOf(choice, store) }),
    };
  });
}

async function cAnswers(bundle, requests) {
  const rows = requests.map(
    ({ device, operation, problem }) =>
      `{${cDevice(device)}, ${cString(operation)}, ${cString(formatValues(problem))}},\n`,
  );
  writeFileSync(join(scratch.path, 'bundle.h'), writeCHeader(bundle));
  writeFileSync(join(scratch.path, 'requests.h'), rows.join(''));
  await run(scratch.path, 'cc', [
    '-std=c99',
    ...strictly,
    '-I.',
    join(import.meta.dirname, 'answers.c'),
    '-o',
    'answers',
    '-lm',
  ]);
  const lines = (await run(scratch.path, './answers')).trim().split('\n');
  // C prints -0 where JavaScript has made it 0.
  return lines.map((line) => JSON.parse(line, (_key, value) => (value === 0 ? 0 : value)));
}

async function agreedAnswers(bundle, requests) {
  const answers = typeScriptAnswers(bundle, requests);
  const named = (list) => list.map((answer, index) => ({ request: index, ...answer }));
  expect(named(await cAnswers(bundle, requests))).toEqual(named(answers));
  return answers;
}

test('TypeScript and C give the answers of the test vectors, and the same plans', async () => {
  const requests = lookups.map((each) => ({ ...each, device: { ...baseDevice, ...devices[each.device] } }));
  const answers = await agreedAnswers(vectorBundle, requests);
  for (const [index, { about, expected }] of lookups.entries())
    expect(answers[index], about).toMatchObject(expected);
  const program = Buffer.from(answers[lookups.findIndex(({ problem }) => problem.gain)].program, 'hex');
  expect(String(program)).toContain('#define GAIN -0xccccccccccccdp-55\n');
});

test('they find real devices equally alike', async () => {
  const [entry] = bundleOf([{ kernel: exampleKernel('saxpy') }]).operations;
  const models = realDevices.map(({ device }, index) => ({
    id: String(index),
    name: '',
    device: { ...genericDevice, ...device },
  }));
  const [tuned] = entry.problems;
  const operations = models.map(({ id }) => ({
    ...entry,
    name: id,
    problems: [{ ...tuned, results: [{ ...tuned.results[0], model: id }] }],
  }));
  const requests = models.flatMap(({ device }) =>
    models.map(({ id }, index) => ({
      device: { ...device, driverVersion: 'new', computeUnits: 1 + (index % 2) },
      operation: id,
      problem: {},
    })),
  );
  const answers = await agreedAnswers(
    { ...bundleOf([{ kernel: exampleKernel('saxpy') }]), models, operations },
    requests,
  );
  expect(new Set(answers.map(({ match }) => match))).toEqual(
    new Set(['other-driver', 'same-gpu', 'same-architecture', 'same-vendor', 'default']),
  );
});

test('they work out formulas alike, those with no value too', async () => {
  const leaf = fc.oneof(
    fc.constantFrom(0, 1, -1, 2, 3, -7, 0.5, 64, 2 ** 40 + 1),
    fc.constant(['problem', 'n']),
  );
  // These may differ in their last bit from one library to the next.
  const rounded = (formula) => ['floor', ['/', formula, 1.0001]];
  const nested = (operand) =>
    fc
      .tuple(fc.constantFrom(...Object.keys(operators)), operand, operand, operand)
      .map(([operator, ...operands]) => {
        const formula = [operator, ...operands.slice(0, operators[operator].length)];
        return operator === 'log2' || operator === '**'
          ? rounded(['min', 1e6, ['max', -1e6, formula]])
          : formula;
      });
  const formulas = fc.sample(nested(fc.oneof(leaf, nested(leaf))), { seed: 1, numRuns: 400 });
  const base = bundleOf([{ kernel: exampleKernel('saxpy') }]);
  const { plan } = base.operations[0].problems[0].variants[0];
  const operations = formulas.map((formula, index) => {
    const steps = [{ ...plan.steps[0], arguments: [{ kind: 'scalar', type: 'double', values: [formula] }] }];
    return {
      name: String(index),
      defaults: { n: 12 },
      problems: [],
      guarded: { family: '', free: [], requires: [], plan: { ...plan, steps } },
    };
  });
  const requests = operations.map(({ name }) => ({ device: genericDevice, operation: name, problem: {} }));
  const failures = (await agreedAnswers({ ...base, operations }, requests)).filter(
    ({ error }) => error,
  ).length;
  expect(failures).toBeGreaterThan(10);
  expect(failures).toBeLessThan(200);
});

test('they adapt tiles alike, from the bundle, from saved state and from the nearest size', async () => {
  const bundle = bundleOf([{ kernel: exampleKernel('heat'), config: { TILE_X: 2, TILE_Y: 8 } }]);
  const requests = [1024, 1024, 250, 300].map((width) => ({
    device: genericDevice,
    operation: 'heat',
    problem: { width },
  }));
  const ends = (await agreedAnswers(bundle, requests)).map(({ tiles }) =>
    [tiles[0], tiles.at(-1)].join(' to '),
  );
  expect(ends).toEqual(['2,8 to 16,2', '16,2 to 16,2', '16,2 to 4,2', '4,2 to 4,2']);
});

test('two headers compile together without warnings, as C99 and C++, with OpenCL and without', async () => {
  writeFileSync(join(scratch.path, 'one.h'), writeCHeader(vectorBundle));
  writeFileSync(
    join(scratch.path, 'two.h'),
    writeCHeader({ ...bundleOf([{ kernel: exampleKernel('blur') }]), name: 'int' }),
  );
  const includes = '#include "one.h"\n#include "two.h"\n#include "one.h"\n';
  writeFileSync(join(scratch.path, 'plain.c'), includes);
  writeFileSync(
    join(scratch.path, 'opencl.c'),
    `#define CL_TARGET_OPENCL_VERSION 300\n#include <CL/cl.h>\n${includes}`,
  );
  const check = (compiler, ...flags) =>
    run(scratch.path, compiler, [...flags, ...strictly, '-c', 'plain.c', 'opencl.c']);
  await expect(check('cc', '-std=c99')).resolves.toBe('');
  await expect(check('c++', '-x', 'c++', '-std=c++11')).resolves.toBe('');
});

// After a change to the format, `npx vitest run tests/bundles/languages.test.ts --update` writes it anew.
test('the published JSON Schema is current, and the vectors follow it', async () => {
  expect(bundleSchema.parse(vectorBundle)).toEqual(vectorBundle);
  await expect(`${JSON.stringify(bundleJsonSchema(), null, 2)}\n`).toMatchFileSnapshot(
    '../../schemas/bundle.schema.json',
  );
});
